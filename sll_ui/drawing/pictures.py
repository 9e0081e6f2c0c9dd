"""A scene as a picture with its title and legend."""

from __future__ import annotations

import sys
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sll_engine import Progress
from sll_engine.runtime import parse_isolated
from sll_ui.drawing.figure import figure_of
from sll_ui.drawing.scene import Scene
from sll_ui.drawing.svg import svg_text
from sll_ui.drawing.tikz import tikz_text

PNG_ZOOM, MOST_PIXELS = 3, 8000
MOST_SECONDS = 600
MOST_WARNINGS = 10


def as_svg(scene: Scene) -> str:
    return svg_text(figure_of(scene))


def as_tikz(scene: Scene) -> str:
    return tikz_text(figure_of(scene))


def as_png(scene: Scene) -> bytes:
    """The SVG, in the fonts of this machine."""
    from PIL import Image, ImageFont

    figure = figure_of(scene)
    zoom = min(PNG_ZOOM, MOST_PIXELS / max(figure.size))
    spare: Any = ImageFont.load_default(12)  # Pillow's own font, for a machine that has none
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "spare.ttf").write_bytes(spare.font_bytes)
        fonts = {"font_files": [str(path)], "sans_serif_family": spare.getname()[0]}
        drawn = _rendered(svg_text(figure), zoom=zoom, **fonts)
    # With its resolution, so that a document takes it at the SVG's size.
    Image.open(BytesIO(drawn)).convert("RGB").save(saved := BytesIO(), "PNG", dpi=(96 * zoom,) * 2)
    return saved.getvalue()


def _rendered(svg: str, **options: Any) -> bytes:
    """resvg warns of missing letters on stdout, so it does that in a process of its own."""
    from resvg_py import svg_to_bytes

    if svg.isascii():
        return svg_to_bytes(svg, **options)
    render = partial(svg_to_bytes, log_information=True, **options)
    drawn, warnings = parse_isolated(render, svg, seconds=MOST_SECONDS, progress=Progress())
    for warning in list(dict.fromkeys(warnings))[:MOST_WARNINGS]:
        print(warning, file=sys.stderr)
    return drawn


def picture_bytes(scene: Scene, format: str) -> bytes:
    """`format` is "svg", "png" or "tex"."""
    if format == "png":
        return as_png(scene)
    return {"svg": as_svg, "tex": as_tikz}[format](scene).encode()
