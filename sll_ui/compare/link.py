"""Compare's part of the address."""

from __future__ import annotations

import json
from typing import Any

from sll_engine import InputError
from sll_engine.methods import NETWORK_METHODS
from sll_engine.settings import Settings
from sll_ui.compare.picture import VIEWS, SceneView, watch
from sll_ui.compare.sides import DEFAULT_METHODS, Choice
from sll_ui.compare.subsets import row_count
from sll_ui.shell.controls import viewed
from sll_ui.shell.links import write_link
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace


def follow_own_link(space: Workspace) -> None:
    """The default stands in for a value that makes no sense."""
    link, view = space.link, space.view
    last = {name: values[-1] for name, values in link.items()}
    for name, options in {"left": NETWORK_METHODS, "right": NETWORK_METHODS, "view": VIEWS}.items():
        if name in last:
            # A link typed by hand has "sll+c", and an address reads that plus as a space.
            view[f"compare.{name}"] = value = last[name].replace(" ", "+").lower()
            if value not in options:
                say(f"The link's {name} must be one of {', '.join(options)}.", "warning")
    for side in DEFAULT_METHODS:
        if side in last:
            view[f"compare.{side}.own"] = f"{side}_settings" in last
        if text := last.get(f"{side}_settings"):
            try:
                given = json.loads(text) | {"limits_parents": True}  # a link names no default
                view[f"compare.{side}.settings"] = Settings.from_dict(given).to_dict()
            except (InputError, ValueError, TypeError, AttributeError) as error:
                view[f"compare.{side}.own"] = False
                say(f"The link's {side}_settings cannot be read: {error}", "warning")
    if "view" in last or "edge" in last:
        view["compare.chosen"], view["compare.dags"] = link.get("edge", []), "dags" in last
        view["compare.walked"] = link.get("show", [])
        view["compare.rows"] = 0
    if "nearby" in last:
        view["compare.nearby"] = last["nearby"] == "1"
    if _is_count(last.get("rows", "")):
        view["compare.rows"] = int(last["rows"])
    if last.get("built") in DEFAULT_METHODS and _is_count(last.get("step", "")):
        watch(space, list(DEFAULT_METHODS).index(last["built"]), int(last["step"]) - 1)


def write_own_link(space: Workspace, choices: list[Choice], view: SceneView, rows: int) -> None:
    own: dict[str, Any] = {}
    for side, choice in zip(DEFAULT_METHODS, choices):
        own[side] = choice.method
        if choice.settings != space.settings:
            changes = {k: v for k, v in choice.settings.changes().items() if k != "knowledge"}
            own[f"{side}_settings"] = json.dumps(changes, separators=(",", ":"))
    own |= {"view": view.name, "edge": view.chosen}
    own["rows"] = None if rows == row_count(space.data) else rows
    own["dags"] = 1 if view.as_dags else None
    if view.name == "build":
        step = viewed("compare.jump", viewed(f"compare.step.{choices[view.built].method}", 0))
        own |= {"built": list(DEFAULT_METHODS)[view.built], "step": step + 1}
    if "compare.nearby" in space.view or view.nearby:
        own |= {"nearby": int(view.nearby), "show": view.walked[:60]}
    write_link(space, own)


def _is_count(text: str) -> bool:
    return text.isdecimal() and len(text) < 12
