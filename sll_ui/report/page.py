"""The report as one page, with no script and nothing to fetch."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from markupsafe import Markup

from sll_engine.data import SAMPLES
from sll_ui.drawing.blankets import LEGEND_WITHOUT_ARROWS, blanket_edges, member_roles
from sll_ui.drawing.layout import arranged
from sll_ui.drawing.pictures import as_svg
from sll_ui.drawing.scene import Scene
from sll_ui.report import parts
from sll_ui.report.figures import value_text
from sll_ui.report.headline import OFFERS
from sll_ui.report.map_strengths import by_strength, is_crowded, legend_note, strongest_part

if TYPE_CHECKING:
    from sll_engine.analysis import Report

MOST_PLOTTED = 4  # one outsider among them: what fits a printed sheet; the rest can be unfolded
MOST_OUTSIDERS = 8
PROFILES = {"low": 0.05, "middling": 0.5, "high": 0.95}


def report_page(report: Report) -> str:
    names, outsiders = [member.name for member in report.rows], list(report.explanations)
    plotted = [*names[: MOST_PLOTTED - len(outsiders[:1])], *outsiders[:1]]
    sample = SAMPLES.get(_sample_id(report))
    suggestions = report.data.file.suggestions if report.data.file else ()
    return parts.rendered(
        "report",
        report=report,
        parts=parts,
        style=Markup(parts.parts_style()),
        table_name=sample.title if sample else Path(report.source or "").name,
        is_drawn=bool(sample and sample.network),
        offers=[each for each in suggestions if each.code in OFFERS],
        credit=sample.credit if sample else "",
        picture=Markup(as_svg(_scene(report))) if names else "",
        plotted=plotted,
        folded=[name for name in (*report.listed, *outsiders) if name not in plotted],
        outsiders=report.weighing.outsiders[:MOST_OUTSIDERS],
        profiles=_profiles(report) if names else [],
        settings=_settings_text(report),
        code=python_code(report),
    )


def python_code(report: Report) -> str:
    settings, sample = report.settings.changes(), _sample_id(report)
    names = ["SLL", "read_table", "report"]
    if "knowledge" in settings:
        names.insert(1, "Knowledge")
    source = repr(Path(report.source).name) if report.source else "table"
    if sample:
        source, names = f"sample_path({sample!r})", [*names, "sample_path"]
    call = {
        "method": report.method,
        "seed": report.seed,
        **report.premises.as_keywords(),
        "outcome": report.chosen_outcome,
        "arrows": report.shows_directions and report.method != "sll",
    }
    call = {name: value for name, value in call.items() if value}

    def keywords(values: Mapping[str, object]) -> str:
        return "".join(f", {name}={value!r}" for name, value in values.items())

    remark = "" if report.source else "  # your table, read as before"
    return "\n".join(
        [
            f"from sll_engine import {', '.join(names)}",
            f"data = read_table({source}{keywords(report.options)}){remark}",
            f"sll = SLL(data{keywords(settings)})",
            f"report(sll, {report.target!r}{keywords(call)}).save('report.html')",
        ]
    )


def _sample_id(report: Report) -> str:
    return next((s.id for s in SAMPLES.values() if str(s.path) == report.source), "")


def _scene(report: Report) -> Scene:
    around = {report.target: report.surroundings}
    known = None if report.shows_directions else report.knowledge
    roles, edges = member_roles(around, [report.target], known), blanket_edges(around, known)
    left_out = ""
    if is_crowded(report):
        roles, edges, left_out = strongest_part(roles, edges, report)
    layout = arranged(roles, [(edge.source, edge.target) for edge in edges], 1.2)
    note = " · ".join(filter(None, [legend_note(edges if known is None else ()), left_out]))
    legend = {"note": note, "undirected": "", "edge:faded": "spouses"}
    if known is not None:
        legend |= LEGEND_WITHOUT_ARROWS
    return Scene("report", roles, by_strength(edges, report), layout, "", legend)


def _profiles(report: Report) -> list[dict[str, object]]:
    scenarios, sample = report.scenarios, report.weighing.sample
    if sample.y.shape[1] > 1:  # one row for each of the commonest states
        commonest = sorted((-sample.weights @ sample.y).argsort(kind="stable")[:3].tolist())
        rows = {f"likely {sample.target.labels[k]}": scenarios.row_at(0.95, k) for k in commonest}
    else:
        rows = {title: scenarios.row_at(share) for title, share in PROFILES.items()}
    return [
        {
            "title": title,
            "cells": {name: value_text(scenarios.columns[name], row[name]) for name in row},
            "forecast": scenarios.forecast(row),
        }
        for title, row in rows.items()
    ]


def _settings_text(report: Report) -> str:
    settings, used = report.settings, report.relearner.settings.score
    learner = "SLL+R" if report.method == "sll+r" else "SLL (Niinimäki and Parviainen, 2012)"
    score = f"the {used} score" + ", chosen automatically" * (settings.score == "auto")
    changes = [
        "prior knowledge as in the code" if name == "knowledge" else f"{name} = {value}"
        for name, value in settings.changes().items()
        if name != "score"
    ]
    return f"Learned by {learner} with {', '.join([score, *changes])}. Seed {report.seed}."
