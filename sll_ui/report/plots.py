"""Curves and histograms as SVG that takes its ink from the page, so it needs no script or theme."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from sll_ui.report.figures import BLANK, number, value_text

if TYPE_CHECKING:
    from sll_engine.analysis import Curve, EncodedColumn, Forecast

WIDTH, HEIGHT = 240, 135
TOP, BOTTOM, RIGHT = 6, 20, 10
LABEL_LETTERS = 14
MILLION = 1e6
LETTER = 6.3  # about a letter's width
ONE_COLOR = "#2f8fcc"
_UNORDERED = ("#4477cc", "#cc8833", "#33aa88", "#bb5588", "#999933", "#8a919c")
_RAMP = np.array([(0xD9, 0xB3, 0x2B), (0x4F, 0xB3, 0x72), (0x2A, 0x8F, 0xA8), (0x6A, 0x55, 0xC8)])

Place = Callable[[float], float]


@dataclass(frozen=True)
class PlotLine:
    """One series of a curve."""

    curve: Curve
    series: int
    label: str
    color: str

    def rows(self) -> list[list[float]]:
        """For each point: where, low, middle and high."""
        curve, k = self.curve, self.series
        return np.c_[curve.at, curve.low[:, k], curve.middle[:, k], curve.high[:, k]].tolist()


def state_colors(count: int, is_ordered: bool) -> list[str]:
    """Ordered states go from light to dark."""
    if count == 1:
        return [ONE_COLOR]
    if not is_ordered:
        return [_UNORDERED[k % len(_UNORDERED)] for k in range(count)]
    steps = np.linspace(0, len(_RAMP) - 1, count)
    channels = np.array([np.interp(steps, range(len(_RAMP)), part) for part in _RAMP.T])
    return ["#" + bytes(color).hex() for color in channels.T.round().astype(int).tolist()]


def extent(lines: Sequence[PlotLine], is_chance: bool) -> tuple[float, float]:
    """One scale for several plots. A wild band may run off it."""
    _, lows, middles, highs = np.vstack([line.rows() for line in lines]).T
    room = max(np.ptp(middles) / 2, np.median(highs - lows), 1e-9)
    low, high = max(lows.min(), middles.min() - room), min(highs.max(), middles.max() + room)
    if is_chance:
        return 0.0, 1.0 if high > 0.75 else float(high)
    return float(low), float(max(high, low + 1e-9))


def curve_plot(
    lines: Sequence[PlotLine],
    scale: tuple[float, float],
    height_text: Callable[[float], str],
    alt: str,
) -> Markup:
    """Numbers run along the bottom. States are listed down the side, where words have room."""
    curve = lines[0].curve
    if curve.column.is_continuous or (len(curve.column.levels) > 2 and _are_numbers(curve.column)):
        return _svg(_along(lines, scale, height_text), alt)
    is_wordy = any(len(value_text(curve.column, value)) > LABEL_LETTERS for value in curve.at)
    is_roomy = len(curve.at) < 7 or is_wordy
    step = 28 if len(curve.at) < 5 else max(16, 4 * len(lines), 24 * is_roomy)
    floor = TOP + step * len(curve.at)
    return _svg(_down(lines, scale, height_text, step), alt, height=floor + BOTTOM)


def is_logarithmic(curve: Curve) -> bool:
    """Where on an even axis half of the rows would lie in its first twentieth."""
    column, at = curve.column, curve.at[~np.isnan(curve.at)]
    if not column.is_continuous or column.is_date or not 0 < 100 * at[0] <= at[-1]:
        return False
    return bool(np.nanmedian(column.values) < at[-1] / 20)


def histogram(forecast: Forecast, target: EncodedColumn, alt: str) -> Markup:
    edges, (low, high) = forecast.edges, forecast.interval or (0, 0)
    x, floor = _ruler(edges[0], edges[-1], 14, 2 * WIDTH - 14), 64
    y = _ruler(0, max(forecast.chances), floor, 2)
    parts = [
        _tag(
            "rect",
            x=x(start) + 1,
            width=x(end) - x(start) - 2,
            y=y(chance),
            height=floor - y(chance),
            fill=ONE_COLOR,
            opacity=1 if end > low and start <= high else 0.4,
        )
        for start, end, chance in zip(edges, edges[1:], forecast.chances)
    ]
    parts += [
        _text(x(tick), floor + 14, value_text(target, tick), "middle")
        for tick in _ticks(edges[0], edges[-1], 3 if target.is_date else 6)
    ]
    return _svg(parts, alt, 2 * WIDTH, floor + BOTTOM)


def _along(
    lines: Sequence[PlotLine], scale: tuple[float, float], height_text: Callable[[float], str]
) -> list[Markup]:
    curve, floor = lines[0].curve, HEIGHT - BOTTOM
    at, has_blank = curve.at[~np.isnan(curve.at)], bool(np.isnan(curve.at[-1]))
    heights = {tick: height_text(tick) for tick in _ticks(*scale, 4)}
    left = 8 + LETTER * max(map(len, heights.values()))
    right = WIDTH - RIGHT - 40 * has_blank
    is_log = is_logarithmic(curve)
    x = (_log_ruler if is_log else _ruler)(at[0], at[-1], left + 5, right)
    y = _ruler(*scale, floor, TOP)
    parts = []
    for tick, label in heights.items():
        parts += [_rule(left, y(tick), WIDTH, y(tick)), _text(left - 4, y(tick) + 4, label, "end")]
    longest = max(len(_tick_text(curve.column, end)) for end in (at[0], at[-1]))
    most = int(np.clip((right - left) / (LETTER * longest + 16), 1, 5))
    ticks = (_powers if is_log else _ticks)(at[0], at[-1], most)
    for tick in at.tolist() if len(at) <= most + 1 and not is_log else ticks:
        parts.append(_text(x(tick), floor + 15, _tick_text(curve.column, tick), "middle"))
    parts += [_text(WIDTH, floor + 15, BLANK.strip("()"), "end")] * has_blank
    shade = min(0.25, 0.5 / len(lines))
    for k, line in enumerate(lines):
        rows = line.rows()
        if has_blank:
            across = WIDTH - 14 + 4 * (k - len(lines) / 2)
            parts += _whisker([(across, y(height)) for height in rows.pop()[1:]], line.color)
        band = [(x(r[0]), y(r[1])) for r in rows] + [(x(r[0]), y(r[3])) for r in reversed(rows)]
        path = [(x(r[0]), y(r[2])) for r in rows]
        parts.append(_tag("polygon", points=_points(band), fill=line.color, opacity=shade))
        parts.append(
            _tag("polyline", points=_points(path), fill="none", stroke=line.color, stroke_width=2)
        )
        if not curve.column.is_continuous:
            parts += [_tag("circle", cx=u, cy=v, r=2.5, fill=line.color) for u, v in path]
    return parts


def _down(
    lines: Sequence[PlotLine],
    scale: tuple[float, float],
    height_text: Callable[[float], str],
    step: int,
) -> list[Markup]:
    curve = lines[0].curve
    labels = [_fitted(value_text(curve.column, value)) for value in curve.at]
    left = 8 + LETTER * max(len(line) for label in labels for line in label)
    x, floor = _ruler(*scale, left + 8, WIDTH - 16), TOP + step * len(labels)
    parts, longest = [], max(len(height_text(end)) for end in scale)
    for tick in _ticks(*scale, int(np.clip((WIDTH - left) / (LETTER * longest + 24), 1, 4))):
        parts += [_rule(x(tick), TOP, x(tick), floor)]
        parts += [_text(x(tick), floor + 15, height_text(tick), "middle")]
    for place, label in enumerate(labels):
        middle = TOP + step * (place + 0.5)
        top = middle + 4 - 5.5 * (len(label) - 1)
        parts += [_text(left - 2, top + 11 * k, line, "end") for k, line in enumerate(label)]
        for k, line in enumerate(lines):
            down = middle + min(0.7 * step / len(lines), 6) * (k - (len(lines) - 1) / 2)
            parts += _whisker([(x(height), down) for height in line.rows()[place][1:]], line.color)
    return parts


def _tick_text(column: EncodedColumn, value: float) -> str:
    if column.is_continuous and not column.is_date and min(abs(value), column.span) >= MILLION:
        return f"{number(value / MILLION, column.span / MILLION)}M"
    return value_text(column, value)


def _whisker(points: Sequence[tuple[float, float]], color: str) -> list[Markup]:
    band = _tag("polyline", points=_points(points), stroke=color, stroke_width=5, opacity=0.4)
    return [band, _tag("circle", cx=points[1][0], cy=points[1][1], r=3.6, fill=color)]


def _are_numbers(column: EncodedColumn) -> bool:
    written = zip(column.labels, column.levels.tolist())
    return column.is_ordered and all(text in (f"{v:.10g}", number(v)) for text, v in written)


def _ticks(low: float, high: float, most: int) -> list[float]:
    if not high > low:
        return [low]
    power = 10.0 ** math.floor(math.log10((high - low) / (most + 1)))
    for step in (factor * power for factor in (1, 2, 5, 10, 20)):
        whole: NDArray[np.float64] = np.arange(math.ceil(low / step), high / step + 1e-9)
        if len(whole) <= most + 1:
            break
    return (whole * step).tolist() if len(whole) > 1 else [low, high]


def _ruler(low: float, high: float, start: float, end: float) -> Place:
    span = high - low or 1.0
    return lambda value: start + (end - start) * min(max((value - low) / span, 0), 1)


def _powers(low: float, high: float, most: int) -> list[float]:
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    return [10.0**power for power in powers[:: math.ceil(len(powers) / (most + 1))]]


def _log_ruler(low: float, high: float, start: float, end: float) -> Place:
    place = _ruler(math.log(low), math.log(high), start, end)
    return lambda value: place(math.log(value))


def _points(points: Sequence[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _rule(x1: float, y1: float, x2: float, y2: float) -> Markup:
    return _tag("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke="currentColor", opacity=0.15)


def _text(x: float, y: float, text: str, anchor: str) -> Markup:
    return _tag("text", text, x=x, y=y, text_anchor=anchor)


def _fitted(label: str) -> list[str]:
    """A label that is too long loses its middle, since states often differ only at one end."""
    words = label.replace("_", " ") if len(label) > LABEL_LETTERS else label
    lines = textwrap.wrap(words, LABEL_LETTERS) or [""]
    return lines if len(lines) <= 2 else [lines[0], f"…{label[1 - LABEL_LETTERS :]}"]


def _svg(parts: Sequence[Markup], alt: str, width: int = WIDTH, height: int = HEIGHT) -> Markup:
    look = {"fill": "currentColor", "font_size": 11.5, "role": "img", "aria_label": alt}
    return _tag("svg", Markup().join(parts), viewBox=f"0 0 {width} {height}", **look)


def _tag(name: str, content: str = "", **attributes: object) -> Markup:
    written = Markup().join(
        Markup(' {}="{}"').format(key.replace("_", "-"), round(v, 2) if isinstance(v, float) else v)
        for key, v in attributes.items()
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, written, content)
