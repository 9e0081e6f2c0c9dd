"""The HTML that the screen and the printed report share. Jinja keeps users' text as text."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import numpy as np
from markupsafe import Markup

from sll_engine.wording import listed, percent
from sll_ui.report import figures, headline, plots, sentences
from sll_ui.report.plots import PlotLine

if TYPE_CHECKING:
    from sll_engine.analysis import Curve, Forecast, Link, Report

TEMPLATES = Path(__file__).with_name("templates")
MOST_SERIES = 6


def rendered(template: str, **values: Any) -> Markup:
    return Markup(_environment().get_template(f"{template}.html").render(values))


@cache
def parts_style() -> str:
    return (TEMPLATES / "parts.css").read_text("utf-8")


def member_list(
    report: Report, chosen: str | None = None, directions: bool | None = None
) -> Markup:
    """One row for each of `report.listed`. With a `chosen` name, they are buttons.

    `directions` overrides the report's choice of whether to tell the roles that fit best.
    """
    member = sentences.member_named(report, chosen or "")
    chosen = member.copy_of if member and member.copy_of else chosen
    return effect_list(report, report.listed, chosen, directions)


def effect_list(
    report: Report, names: Sequence[str], chosen: str | None = None, directions: bool | None = None
) -> Markup:
    strongest = max((member.strength for member in report.members), default=0) or 1
    return rendered(
        "members",
        report=report,
        names=names,
        chosen=chosen,
        directions=directions,
        strongest=strongest,
    )


def column_card(report: Report, name: str, why: str = "", *, with_split: bool = True) -> Markup:
    """The effect in words and the plots. The other figures, and `why`, are folded."""
    link = report.weighing.link(name)
    drawn = link_plots(report, link, with_split=with_split) if link.effect else ""
    return rendered("card", report=report, name=name, link=link, plots=drawn, why=why)


def link_plots(report: Report, link: Link, *, with_split: bool = True) -> Markup:
    """The target against a column: alone, with the members held fixed, and by its partner."""
    name, sample = link.held.column.name, report.weighing.sample
    is_adjusted = bool(set(report.adjusted) - {name})
    alone = _lines(report, link.alone)
    panels = {"Adjusted only" if is_adjusted else "Alone": alone}
    if set(link.held_fixed) - set(report.adjusted):
        is_member = sentences.member_named(report, name) or link.copies
        title = "Others held fixed" if is_member else "Members held fixed"
        panels[title] = _lines(report, link.held)
    keys = [(report.target, alone)] if len(alone) > 1 else []
    if split := with_split and report.weighing.split(name):
        moves = np.sum([np.ptp(curve.middle, axis=0) for curve in split.curves.values()], axis=0)
        series = alone[0].series if len(alone) == 1 else int(moves.argmax())
        colors = plots.state_colors(len(split.curves), split.partner.is_ordered)
        lines = [
            PlotLine(curve, series, figures.value_text(split.partner, value), color)
            for (value, curve), color in zip(split.curves.items(), colors)
        ]
        state = f": chance of {sample.target.labels[series]}" if len(alone) > 1 else ""
        is_spouse = name in report.surroundings.blanket.spouses
        panels[f"{'Given only' if is_spouse else 'By'} {split.partner.name}{state}"] = lines
        keys.append((split.partner.name, lines))
    scale = plots.extent(
        [line for lines in panels.values() for line in lines], not sample.is_continuous
    )

    def height_text(height: float) -> str:
        if sample.is_continuous:
            return sentences.height_text(report, height, (scale[1] - scale[0]) / 10)
        return f"{figures.number(100 * height)}%"

    what = f"the chance of each state of {report.target}"
    if len(alone) == 1:
        what = sentences.subject(report)
    caption = f"{what[0].upper()}{what[1:]}, by {name}"
    drawn = {
        title: plots.curve_plot(lines, scale, height_text, f"{caption}. {title}.")
        for title, lines in panels.items()
    }
    remarks = ["log scale"] if plots.is_logarithmic(link.alone) else []
    if left_out := link.held.n_left_out:
        remarks.append(f"{left_out:,} states between the highest and the lowest are not drawn")
    if 1 < len(alone) < link.alone.middle.shape[1]:
        remarks.append(f"the {len(alone)} commonest states of {report.target}")
    return rendered("plots", caption=caption, plots=drawn, keys=keys, remarks=remarks)


def forecast_chart(report: Report, forecast: Forecast) -> Markup:
    target, sentence = report.weighing.sample.target, sentences.forecast_sentence(report, forecast)
    if forecast.edges:
        return plots.histogram(forecast, target.as_continuous(), sentence)
    count = len(forecast.states)
    is_ordered = target.is_ordered and count > 2
    colors = plots.state_colors(count, True) if is_ordered else [plots.ONE_COLOR] * count
    return rendered("chances", bars=zip(forecast.states, forecast.chances, colors))


def _lines(report: Report, curve: Curve) -> list[PlotLine]:
    sample = report.weighing.sample
    if curve.middle.shape[1] == 1:
        return [PlotLine(curve, 0, "", plots.ONE_COLOR)]
    if report.outcome:
        return [PlotLine(curve, sample.target.labels.index(report.outcome), "", plots.ONE_COLOR)]
    shown = sorted(np.argsort(-(sample.weights @ sample.y), kind="stable")[:MOST_SERIES].tolist())
    colors = plots.state_colors(len(shown), sample.target.is_ordered)
    return [PlotLine(curve, k, sample.target.labels[k], color) for k, color in zip(shown, colors)]


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(headline=headline, sentences=sentences)
    environment.filters.update(percent=percent, listed=listed)
    return environment
