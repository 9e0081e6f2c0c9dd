"""Members' strengths on a map: how wide its edges are, and whom a crowded one leaves out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from sll_engine.wording import percent
from sll_ui.drawing.scene import Edge

if TYPE_CHECKING:
    from sll_engine.analysis import Report

THINNEST, WIDEST = 1.0, 7.0
CROWDED, FEW = 16, 12  # members


def is_crowded(report: Report) -> bool:
    return len(report.members) > CROWDED


def strongest_part(
    roles: Mapping[str, str], edges: Iterable[Edge], report: Report, chosen: str | None = None
) -> tuple[dict[str, str], list[Edge], str]:
    """A blanket's roles and edges, cut down until the labels can be read, and words for that."""
    blanket, strongest = report.surroundings.blanket, [m.name for m in report.rows[:FEW]]
    drawn = blanket.members.intersection([*strongest, *report.adjusted, chosen])
    drawn = drawn.union(*(blanket.shared_children.get(name, ()) for name in drawn))
    left_out = blanket.members - drawn
    return (
        {name: role for name, role in roles.items() if name not in left_out},
        [edge for edge in edges if left_out.isdisjoint((edge.source, edge.target))],
        f"not drawn: {len(left_out)} weaker member{'s' * (len(left_out) > 1)}" * bool(left_out),
    )


def legend_note(edges: Iterable[Edge]) -> str:
    """On real tables an arrow often runs against time, so the map itself says what it means."""
    return "wider: stronger" + " · arrows: best fit, not cause" * any(e.directed for e in edges)


def by_strength(edges: Iterable[Edge], report: Report) -> list[Edge]:
    """A spouse's strength goes on its arc to the shared child."""
    shared = report.surroundings.blanket.shared_children
    strongest = max((member.strength for member in report.members), default=0) or 1
    looks = {
        frozenset((member.name, end)): (
            THINNEST + (WIDEST - THINNEST) * member.strength / strongest,
            f"{member.name} has strength {percent(member.strength)} for {report.target}",
        )
        for member in report.members
        for end in (report.target, *(shared[member.name] if member.role == "spouse" else ()))
    }
    return [
        replace(edge, weight=look[0], note=look[1])
        if (look := looks.get(frozenset((edge.source, edge.target))))
        else edge
        for edge in edges
    ]
