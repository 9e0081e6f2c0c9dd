"""What a report says of one column, and of rows with given values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sll_ui.report.figures import and_list, percent, value_text
from sll_ui.report.headline import quantity

if TYPE_CHECKING:
    from sll_engine.analysis import Curve, Forecast, Link, Member, Report

SURE, LIKELY = 0.85, 0.6
CLEAR_NATS = 4.0
HIDDEN_STRENGTH = 0.01
TRENDS = {"up": "↗ up", "down": "↘ down", "mixed": "∿ mixed", None: ""}
ROLES = {"parent": "fits as a parent", "child": "fits as a child"}  # which is no claim of cause


def sureness(member: Member) -> str:
    """Of the member or a stand-in, since near copies split the halves between them."""
    if (share := member.share_with_stand_ins) is None:
        return ""
    return "sure" if share >= SURE else "likely" if share >= LIKELY else "unsure"


def found_share(member: Member) -> str:
    if member.share is None or member.share_with_stand_ins is None:
        return ""
    more = member.share_with_stand_ins - member.share
    return f"{member.share:.0%}" + f" +{100 * more:.0f}" * (more > 0)


def glossary(report: Report) -> list[tuple[str, str]]:
    halves = "samples" if report.subsamples and report.subsamples.rows else "random halves"
    plus = "; after a +, where a stand-in is found instead"
    plus *= any("+" in found_share(member) for member in report.members)
    leaders = report.weighing.leaders
    terms = [
        (
            "Strength",
            f"the share of the {quantity(report)} in {report.target} that is no longer explained "
            "when this member is left out. Members that overlap each look weak.",
        ),
        ("Trend", f"which way {subject(report)} goes as the member rises, the others held fixed."),
        ("Found", f"in what share of {halves} of the rows it is found again{plus}."),
        ("Or", "a stand-in, which could take its place at almost no loss."),
        ("Parent, child", "directions that fit the data. They need not be cause and effect."),
        ("Headline", "the few members that explain most together, not the strongest one by one."),
    ]
    shown = {
        "Trend": any(member.trend for member in report.members),
        "Or": any(member.stand_ins for member in report.members),
        "Parent, child": any(member.role in ROLES for member in report.members),
        "Headline": set(leaders) != {member.name for member in report.members[: len(leaders)]},
    }
    return [(term, text) for term, text in terms if shown.get(term, True)]


def subject(report: Report, series: int | None = None) -> str:
    """What a curve's height is."""
    sample = report.weighing.sample
    if sample.is_continuous:
        return f"the mean of {report.target}"
    if report.outcome is None and series is None:
        return report.target
    state = report.outcome or sample.target.labels[series or 0]
    return f"the chance of {report.target}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{state}"


def highest_state(report: Report, name: str) -> str:
    """In place of a trend, for a member with no order."""
    curve = report.weighing.link(name).held
    if curve.column.is_ordered or curve.middle.shape[1] > 1 or not _is_clear(curve, 0):
        return ""
    return f"highest: {value_text(curve.column, curve.at[_extremes(curve, 0)[1]])}"


def overlap(member: Member) -> str:
    """Where twins hide most of what a member is worth."""
    if member.strength_with_twins < max(3 * member.strength, HIDDEN_STRENGTH):
        return ""
    return f"{percent(member.strength_with_twins)} with {and_list(member.twins, 1)}"


def pattern(report: Report, name: str, link: Link) -> str:
    """What the plots show."""
    if name not in report.surroundings.blanket.members:
        return _outsider(report, name, link)
    member, curve = next(m for m in report.members if m.name == name), link.held
    given = "With the other members held fixed, " if len(report.members) > 1 else ""
    text = given + _course(report, curve)
    text = text[0].upper() + text[1:]
    if {link.alone.trend, curve.trend} == {"up", "down"}:
        text += " Taken alone, it goes the other way."
    if member.partners:
        plotted = report.weighing.partner(name)
        partners = sorted(member.partners, key=lambda partner: partner != plotted)
        text += f" This link changes with {and_list(partners, 2)}."
    return text


def standing(report: Report, member: Member, link: Link) -> str:
    """How much it matters, how surely, and what could replace it."""
    whole = f"of the {quantity(report)} in {report.target}"
    if len(report.members) == 1:
        parts = [f"It explains {percent(member.strength)} {whole}."]
    else:
        adds = percent(member.strength) if member.strength else "nothing measurable"
        alone = percent(link.explained_alone) if link.explained_alone else "none"
        parts = [f"Alone it explains {alone} {whole}; to the other members it adds {adds}."]
    if member.twins:
        parts.append(
            f"It overlaps with {and_list(member.twins, 3)}; together they add "
            f"{percent(member.strength_with_twins)}."
        )
    if member.stand_ins:
        kept = (f"{name} ({percent(share)})" for name, share in member.kept.items())
        parts.append(f"Most of its strength is kept by {and_list(kept, word='or')} in its place.")
    if report.subsamples and member.share is not None and member.share_with_stand_ins is not None:
        count = len(report.subsamples.blankets)
        own, either = round(member.share * count), round(member.share_with_stand_ins * count)
        parts.append(
            f"Found again in {own} of {count} {'samples' if report.subsamples.rows else 'halves'}"
            + f"; it or a stand-in, in {either}" * (either > own)
            + "."
        )
    return " ".join(parts)


def _course(report: Report, curve: Curve) -> str:
    series, has_direction = _telling_series(curve), curve.trend in ("up", "down")
    column, heights, what = curve.column, curve.middle[:, series], subject(report, series)
    has_many, is_clear = curve.middle.shape[1] > 1, _is_clear(curve, series)
    if not is_clear and not has_direction:
        what = f"the chance of each state of {report.target}" if has_many else what
        return f"{what} shows no clear change with {column.name}, on average."
    if has_many and has_direction:
        # The trend is of the whole target, and one state's chance may well go the other way.
        way = "higher" if curve.trend == "up" else "lower"
        tendency = f"a higher {column.name} goes with a {way} {report.target}"
        if not is_clear:
            return f"{tendency}, though no one state's chance changes clearly."
        what = f"{tendency}: {what}"

    def height(k: int) -> str:
        return height_text(report, heights[k], float(np.ptp(heights)))

    def point(k: int) -> str:
        return f"{height(k)} {'at' if column.is_continuous else 'for'} {value(k)}"

    def value(k: int) -> str:
        return value_text(column, curve.at[k])

    points = np.flatnonzero(curve.common)
    first, last = points[0], points[-1]
    ends = abs(heights[last] - heights[first]) >= 0.75 * np.ptp(heights[points])
    if curve.trend in ("up", "down") and ends and len(column.levels) != 2:
        verb = "rises" if heights[last] > heights[first] else "falls"
        blank = f" Where {column.name} is blank: {height(-1)}." * bool(np.isnan(curve.at[-1]))
        return f"{what} {verb} with {column.name}, from {point(first)} to {point(last)}.{blank}"
    low, high = _extremes(curve, series)
    if len(curve.at) == 2:
        return f"{what} is {height(0)} where {column.name} is {value(0)}, and {point(1)}."
    return f"{what} varies with {column.name}, between {point(low)} and {point(high)}."


def _telling_series(curve: Curve) -> int:
    """The state that changes most clearly, or the highest, which moves as the trend says."""
    top = curve.middle.shape[1] - 1
    if curve.trend in ("up", "down") and _is_clear(curve, top):
        return top
    return int((curve.low.max(axis=0) - curve.high.min(axis=0)).argmax())


def _extremes(curve: Curve, series: int) -> tuple[int, int]:
    """The lowest and highest points as plotted. A rare state counts only if its band stands out."""
    sure = [curve.high[:, series].argmin(), curve.low[:, series].argmax()]
    points = np.union1d(np.flatnonzero(curve.common), sure)
    heights = curve.middle[points, series]
    return int(points[heights.argmin()]), int(points[heights.argmax()])


def _is_clear(curve: Curve, series: int) -> bool:
    """Whether some two points differ by more than their bands allow."""
    middle = curve.middle[:, series]
    down, up = middle - curve.low[:, series], curve.high[:, series] - middle
    return bool((middle[:, None] - middle > np.hypot(down[:, None], up)).any())


def _outsider(report: Report, name: str, link: Link) -> str:
    target = report.target
    is_left = link.nats_held > CLEAR_NATS
    if link.nats_alone < CLEAR_NATS and not is_left:
        return f"{name} shows no clear link with {target}, alone or beside the members."
    text = f"Alone, {name} explains {percent(link.explained_alone)} of the {quantity(report)}"
    text += f" in {target}."
    if is_left and report.members:
        text += (
            f" With the members held fixed it still adds {percent(link.explained_held)}, though "
            "the learner left it out."
        )
    elif report.members:
        text += " With the members held fixed, no clear link is left."
    if replaced := [member.name for member in report.members if name in member.stand_ins]:
        text += f" It could stand in for {and_list(replaced, word='or')}."
    return text


def height_text(report: Report, height: float, span: float = 0) -> str:
    sample = report.weighing.sample
    if not sample.is_continuous:
        return percent(height)
    return value_text(sample.target.as_continuous(), height, 10 * span)


def forecast_sentence(report: Report, forecast: Forecast) -> str:
    if forecast.mean is not None and forecast.interval is not None:
        mean, low, high = (height_text(report, v) for v in (forecast.mean, *forecast.interval))
        return (
            f"For rows like this, {report.target} is predicted to average {mean}, with 8 in 10 "
            f"between {low} and {high}."
        )
    k = 1 if report.outcome else int(np.argmax(forecast.chances))
    return f"For rows like this, {subject(report, k)} comes out at {percent(forecast.chances[k])}."


def unseen_warning(forecast: Forecast) -> str:
    if not forecast.unseen:
        return ""
    if len(forecast.unseen) > 2:
        what = "is near all of these values at once"
    else:
        what = f"has such {and_list(forecast.unseen)}" + " together" * (len(forecast.unseen) > 1)
    return f"No row studied {what}, so this is an extrapolation."
