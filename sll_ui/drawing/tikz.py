"""A figure as a LaTeX document that holds one TikZ picture. It needs no TikZ library."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from sll_ui.drawing.engines import Point
from sll_ui.drawing.figure import Box, Figure, Line, Text
from sll_ui.drawing.roles import INK

POINTS_PER_PIXEL = 2 / 3  # so that labels are 9 pt
LONGEST_SIDE = 16_000  # points: TeX has no larger length

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]-`',"},  # or they would be options, or join their like
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "…": r"\dots{}",
    "—": "---",
    "–": "--",
    **{
        sign: f"${command}$"
        for sign, command in {
            "−": "-",
            "·": r"\cdot",
            "→": r"\rightarrow",
            "←": r"\leftarrow",
            "↑": r"\uparrow",
            "↓": r"\downarrow",
            "≤": r"\leq",
            "≥": r"\geq",
            "✓": r"\surd",
            "✗": r"\times",
            "◆": r"\diamond",
        }.items()
    },
}
# Letters that pdflatex cannot set in the T1 encoding and its companion, TS1.
_BEYOND_T1 = re.compile("[^\x00-\u017fƒǍ-ǔǢǣǦ-ǫǰǴǵȘ-țȲȳẞỲỳ‐-‒―‘’‚“”„†‡•‰‹›€™№℃]|[ĦħĸĿŀŉŦŧſ]")
_LATIN = (
    "\\usepackage{iftex}\n"
    "\\ifPDFTeX\\usepackage[T1]{fontenc}\\IfFileExists{lmodern.sty}{\\usepackage{lmodern}}{}\\fi\n"
)
_OTHER_SCRIPTS = (
    "% Some names have letters that pdflatex lacks. Compile with LuaLaTeX or XeLaTeX, and name a\n"
    "% font here that has them.\n"
    "\\usepackage{fontspec}\n\\setsansfont{DejaVu Sans}[Scale=0.88]\n"
)


def tikz_text(figure: Figure) -> str:
    (x, y), (width, height) = figure.corner, figure.size
    pen = _Pen(min(POINTS_PER_PIXEL, LONGEST_SIDE / max(width, height)), figure.corner)
    parts: dict[str, Sequence[Box | Line | Text]] = {
        "Title": figure.heading,
        "Edges": figure.edges,
        "Nodes": figure.nodes,
        "Legend": figure.legend,
    }
    body = [f"\\useasboundingbox (0,0) rectangle {pen.point((x + width, y + height))};"]
    for name, shapes in parts.items():
        body += [f"% {name}", *(line for shape in shapes for line in pen.shape(shape))]
    colors = [f"\\definecolor{{c{color}}}{{HTML}}{{{color}}}" for color in sorted(pen.colors)]
    picture = "\n".join(
        [r"\begin{tikzpicture}[x=1pt, y=-1pt, inner sep=0pt]", *colors, *body, r"\end{tikzpicture}"]
    )
    fonts = _OTHER_SCRIPTS if _BEYOND_T1.search(picture) else _LATIN
    page = f"paperwidth={width * pen.scale:.0f}pt, paperheight={height * pen.scale + 2:.0f}pt"
    return (
        "% Compile this file as it is, or copy its tikzpicture into a document that loads tikz.\n"
        f"\\RequirePackage{{fix-cm}}\n\\documentclass{{article}}\n"
        f"\\usepackage[{page}, margin=0pt]{{geometry}}\n"
        f"\\usepackage{{tikz}}\n{fonts}\\pagestyle{{empty}}\n"
        f"\\begin{{document}}\n\\noindent\n{picture}\n\\end{{document}}\n"
    )


class _Pen:
    def __init__(self, scale: float, origin: Point) -> None:
        self.scale, self.origin = scale, origin
        self.colors: set[str] = set()

    def shape(self, shape: Box | Line | Text) -> Iterable[str]:
        if isinstance(shape, Box):
            return self._box(shape)
        if isinstance(shape, Line):
            return self._line(shape)
        font = self._font(shape.size) + (r"\bfseries" if shape.bold else "")
        place = self.point((shape.left, shape.middle + 0.35 * shape.size))
        options = f"anchor=base west, text={self._color(INK)}, font={font}"
        return [f"\\node[{options}] at {place} {{{_escaped(shape.text)}}};"]

    def point(self, point: Point) -> str:
        x, y = (self.scale * (value - start) for value, start in zip(point, self.origin))
        return f"({x:.1f},{y:.1f})"

    def _box(self, box: Box) -> Iterable[str]:
        (width, height), look = box.size, box.look
        options = [
            *self._stroke(look.stroke, look.border, look.dashes),
            f"fill={self._color(look.fill)}",
            f"rounded corners={self._length(look.radius * min(1, height / 23))}",
            f"minimum width={self._length(width)}, minimum height={self._length(height)}",
            f"align=center, text={self._color(look.label_color)}, font={self._font(box.font_size)}",
        ]
        label = r"\\".join(rf"\strut {_escaped(line)}" for line in box.lines)
        yield f"\\node[{', '.join(options)}] at {self.point(box.center)} {{{label}}};"
        if box.badge:
            yield from self._box(box.badge)

    def _line(self, line: Line) -> Iterable[str]:
        start, *rest = map(self.point, line.route)
        curves = (" .. controls {} and {} .. {}".format(*rest[k:]) for k in range(0, len(rest), 3))
        options = ", ".join(self._stroke(line.look.stroke, line.width, line.look.dashes))
        yield f"\\path[{options}] {start}{''.join(curves)};"
        for polygon in line.polygons:
            paint = f"draw={self._color(line.look.stroke)}, fill={self._color(polygon.fill)}"
            yield f"\\path[{paint}] {' -- '.join(map(self.point, polygon.corners))} -- cycle;"

    def _stroke(self, color: str, width: float, dashes: Sequence[float]) -> Iterable[str]:
        yield f"draw={self._color(color)}, line width={self._length(width)}"
        if dashes:
            turns = (f"{('on', 'off')[k % 2]} {self._length(d)}" for k, d in enumerate(dashes))
            yield f"dash pattern={' '.join(turns)}"

    def _font(self, size: float) -> str:
        size *= self.scale
        return f"\\sffamily\\fontsize{{{size:.1f}}}{{{1.1 * size:.1f}}}\\selectfont"

    def _length(self, pixels: float) -> str:
        return f"{pixels * self.scale:.1f}pt"

    def _color(self, color: str) -> str:
        self.colors.add(color[1:])
        return f"c{color[1:]}"


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(letter, letter) for letter in unicodedata.normalize("NFC", text))
