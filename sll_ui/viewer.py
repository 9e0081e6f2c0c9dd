"""How results look in a notebook. The engine finds this module through `sll_engine/display.py`."""

from __future__ import annotations

import html

from sll_engine.results import Blanket, Network
from sll_engine.trace import Trace
from sll_ui.drawing.bundle import offline_page
from sll_ui.drawing.pictures import as_svg
from sll_ui.player.trace_film import TraceFilm
from sll_ui.report.page import report_page as report_page
from sll_ui.result_files import blankets_scene, network_scene

PLAYER_PIXELS, REPORT_PIXELS = 720, 900


def notebook_forms(result: object) -> dict[str, str]:
    """By media type."""
    if isinstance(result, Blanket):
        return {"image/svg+xml": as_svg(blankets_scene({result.target: result}))}
    if isinstance(result, Network):
        return {"image/svg+xml": as_svg(network_scene(result))}
    if isinstance(result, Trace):
        title = f"SLL for {', '.join(result.targets)}"
        page = offline_page(TraceFilm(result, result.names, None).whole(), title).decode()
        return {"text/html": _framed(page, title, PLAYER_PIXELS)}
    return {"text/html": _framed(report_page(result), "Report", REPORT_PIXELS)}  # type: ignore[arg-type]


def _framed(page: str, title: str, height: int) -> str:
    """In a frame of its own, so that its styles and keys leave the notebook's alone."""
    return (
        f'<iframe title="{html.escape(title)}" srcdoc="{html.escape(page)}" '
        f'sandbox="allow-scripts allow-downloads" style="width: 100%; height: {height}px; '
        'border: 0; background: #fff"></iframe>'
    )
