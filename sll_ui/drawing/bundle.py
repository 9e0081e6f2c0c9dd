"""The drawing code as one script, and as one HTML file that opens with no network."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sll_ui.drawing.pictures import as_svg, as_tikz
from sll_ui.drawing.roles import WEB
from sll_ui.drawing.scene import Scene, scene_from

# The files in sll_ui/web, in the order in which they are joined.
_SCRIPTS = (
    *("dom", "requests", "roles", "geometry", "routing", "painting", "scene", "saving"),
    *("camera", "graph", "panes", "differences", "comparison"),
    *("narration", "trace_steps", "walk", "seating", "trace_film", "build_film"),
    *("data_picture", "true_paths", "evidence", "supply", "quiz"),
    *("page_frame", "player_parts", "player_view", "player"),
    *("worksheet", "lesson_figures", "lesson"),
    "mount",
)
_STYLES = ("explorer", "comparison", "player", "evidence", "lesson")


@cache
def asset(name: str) -> str:
    return (WEB / name).read_text("utf-8")


def style() -> str:
    return "\n".join(asset(f"{name}.css") for name in _STYLES)


@cache
def library() -> str:
    """Sets `window.sllExplorer`. It draws with the copy of vis-network that pyvis ships."""
    spec = find_spec("pyvis")
    assert spec is not None and spec.origin is not None
    vis = (Path(spec.origin).parent / "lib/vis-9.1.2/vis-network.min.js").read_text("utf-8")
    vis = re.sub(r"//# sourceMappingURL=.*", "", vis)
    own = "\n".join(asset(f"{name}.js") for name in _SCRIPTS)
    # A UMD bundle fills the `exports` that it is given, and so leaves no global behind.
    return (
        "window.sllExplorer ??= (() => {\nconst vis = {};\n"
        f"const ROLES = {asset('roles.json')};\n"
        f"(function (exports, module) {{\n{vis}\n}})(vis, {{}});\n{own}\n"
        "return { mount, unmount, requests };\n})();\n"
    )


def graphs(scenes: Sequence[Scene], *, clickable: bool = False) -> dict[str, Any]:
    return {"kind": "graphs", "clickable": clickable, "scenes": [s.payload() for s in scenes]}


def _with_files(scene: Mapping[str, Any]) -> dict[str, Any]:
    """An offline page has no Python to ask for pictures, so it carries them."""
    whole = scene_from(scene)
    return {**scene, "files": {"svg": as_svg(whole), "tex": as_tikz(whole)}}


def packed(payload: Mapping[str, Any]) -> str:
    return json.dumps(payload, separators=(",", ":"))


def offline_page(payload: Mapping[str, Any], title: str) -> bytes:
    """A film or some graphs, with all that it takes to show them."""
    if "scenes" in payload:
        payload = {**payload, "scenes": list(map(_with_files, payload["scenes"]))}
    data = packed({**payload, "clickable": False, "height": "max(480px, 100vh - 64px)"})
    parts = {
        "title": html.escape(title),
        "style": style(),
        "library": library(),
        "data": data.replace("<", "\\u003c"),  # so that no name can end the script
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], asset("page.html")).encode()
