"""What a report says of one column, and of rows with given values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sll_engine.wording import listed, percent
from sll_ui.report.figures import DAY, value_text, with_interval

if TYPE_CHECKING:
    from sll_engine.analysis import Curve, Effect, Forecast, Link, Member, Report

MOST_LEFT = 0.5  # of an effect, for other columns to account for it
ROLES = {"parent": "fits as a parent", "child": "fits as a child", "spouse": "fits as a spouse"}


def member_named(report: Report, name: str) -> Member | None:
    return next((member for member in report.members if member.name == name), None)


def unit(report: Report) -> str:
    """Of an effect, where it is not the target's own."""
    sample = report.weighing.sample
    return " points" if not sample.is_continuous else " days" if sample.target.is_date else ""


def effect_heading(report: Report) -> str:
    """What the list's figures are."""
    sample = report.weighing.sample
    if sample.is_continuous:
        return f"Difference in {report.target}{', in days' if sample.target.is_date else ''}"
    what = subject(report) if report.outcome else f"the chance of a state of {report.target}"
    return f"Difference in {what}, in points"


def effect_figures(report: Report, effect: Effect, *, size: bool = False) -> tuple[str, str, str]:
    """The estimate and its interval. With `size`, those of a clear effect without their sign."""
    sample = report.weighing.sample
    scale = 100 if not sample.is_continuous else 1 / DAY if sample.target.is_date else 1
    values = [scale * value for value in (effect.estimate, effect.low, effect.high)]
    if size:
        low, high = sorted(map(abs, values[1:]))
        return with_interval(abs(values[0]), low, high, sign="")
    return with_interval(*values)


def effect_text(report: Report, effect: Effect) -> str:
    estimate, low, high = effect_figures(report, effect)
    return f"{estimate}{unit(report)} ({low} to {high})"


def compared(report: Report, name: str, effect: Effect) -> str:
    """As in "yes against no"."""
    start, end = _ends(report, name, effect)
    state = f", for {report.target} = {effect.outcome}" if effect.outcome != report.outcome else ""
    return f"{end} against {start}{state}"


def standing_word(report: Report, name: str) -> str:
    """How sure a member is, or why a column that is none is listed."""
    if member := member_named(report, name):
        return member.sureness or ""
    if name in report.adjusted:
        return "adjusted"
    return "came after" if name in report.premises.after else "not selected"


def remarks(report: Report, name: str, directions: bool | None = None) -> list[str]:
    """What a member's row says beside its effect. `directions` overrides the report's choice."""
    if (member := member_named(report, name)) is None:
        return []
    found = []
    if member.trend == "mixed":
        found.append("not all one way")
    elif member.trend in ("up", "down") and member.effect and not member.effect.is_clear:
        found.append(f"{member.trend} over its whole range")
    if member.twins:
        copies = "near copies" if len(member.twins) > 1 else "near copy"
        found.append(f"{copies}: {', '.join(member.twins)}")
    if member.stand_ins:
        found.append(f"stand-in: {listed(member.stand_ins, 3, 'or')}")
    known = report.knowledge
    if known.why_forbidden(report.target, name) and not known.why_forbidden(name, report.target):
        found.append("came before")
    elif member.is_later and member.role != "spouse":
        found.append("came after")
    elif (report.shows_directions if directions is None else directions) and member.role in ROLES:
        found.append(ROLES[member.role])
    return found


def halves(report: Report) -> str:
    """What selection frequencies are shares of."""
    parts = "samples" if report.subsamples and report.subsamples.rows else "random halves"
    is_grouped = report.design.is_applied and report.design.n_groups is not None
    return f"{parts} of the {'groups' if is_grouped else 'rows'}"


def terms(report: Report) -> dict[str, str]:
    """What the list's headings and words mean, for their tooltips."""
    found = f"It, a near copy or a stand-in is selected again in {{}} of {halves(report)}."
    return {
        "strength": f"The share of {_whole(report)} that it adds to the other members",
        "effect": "The upper quartile against the lower, or the state that differs most clearly "
        "against the commonest, with the other members held fixed. It is an association, not what "
        "a change would do.",
        "sure": found.format("85% or more"),
        "likely": found.format("60% or more"),
        "unsure": found.format("under 60%"),
        "required": "Prior knowledge puts it in, whatever the rows say.",
        "adjusted": "Held fixed in the selection and in every effect",
        "came after": "Not selected from, and not held fixed in the effects of others",
        "not selected": "The learner left it out, which does not show that it has no link.",
    }


def subject(report: Report, series: int | None = None) -> str:
    """What a curve's height is."""
    sample = report.weighing.sample
    if sample.is_continuous:
        return f"the mean of {report.target}"
    if series is not None and len(sample.target.labels) > 2:
        return _chance_of(report, sample.target.labels[series])
    return _chance_of(report, report.outcome) if report.outcome else report.target


def pattern(report: Report, name: str, link: Link) -> str:
    """How much and which way, in words that follow from the effect's interval."""
    if (effect := link.effect) is None:
        return f"{name} has only one value in the rows that have a value of {report.target}."
    parts = [_status(report, name, link), _contrast(report, name, link, effect)]
    if link.held.trend == "mixed" or (not effect.is_clear and link.adds_clearly):
        parts.append(_beyond_the_contrast(report, name, link))
    parts.append(_against_alone(report, link, effect))
    return " ".join(filter(None, parts))


def standing(report: Report, name: str, link: Link) -> str:
    """The further figures: the shares explained, the halves, and what could take its place."""
    member, whole = member_named(report, name), f"of {_whole(report)}"
    alone = "Beside those adjusted for" if set(report.adjusted) - {name} else "Alone"
    text = f"{alone}, it explains {_measurable(link.explained_alone, 'none')} {whole}"
    if set(link.held_fixed) - set(report.adjusted):
        text += f"; to {_held(report, name, link)} it adds {_measurable(link.explained_held)}"
    parts = [f"{text}."]
    if link.effect and link.effect.comparisons > 1:
        parts.append(
            f"The contrast is the clearest of {link.effect.comparisons}, and its interval is "
            "widened for that."
        )
    if np.isnan(link.held.at[-1]) and link.held.middle.shape[1] == 1:
        height = height_text(report, link.held.middle[-1, 0], float(np.ptp(link.held.middle)))
        parts.append(f"Where {name} is blank, {subject(report)} is {height}.")
    if member is not None:
        parts += _of_member(report, member)
    elif replaced := [each.name for each in report.members if name in each.stand_ins]:
        parts.append(f"It could stand in for {listed(replaced, 4, 'or')}.")
    return " ".join(parts)


def _of_member(report: Report, member: Member) -> list[str]:
    parts = []
    if member.twins:
        together = _measurable(member.strength_with_twins)
        parts.append(f"With {listed(member.twins, 3)} it adds {together}.")
    if member.partners:
        parts.append(f"Its link changes with {listed(member.partners, 3)}.")
    if member.stand_ins:
        kept = (f"{name} ({percent(share)})" for name, share in member.kept.items())
        parts.append(f"Most of what it adds is kept by {listed(kept, 4, 'or')} in its place.")
    if member.is_required:
        parts.append("It is a member because an arc is required, whatever the rows say.")
    elif report.subsamples and member.share is not None:
        count = len(report.subsamples.blankets)
        own = round(member.share * count)
        either = round((member.share_with_stand_ins or 0) * count)
        others = "a near copy" if member.twins and not member.stand_ins else "a stand-in"
        also = f"; it or {others}, in {either}" if either > own else ""
        parts.append(f"It was selected again in {own} of {count} {halves(report)}{also}.")
    if member.is_doubtful:
        parts.append("It is not called sure, since that depends on how the rows belong together.")
    return parts


def _whole(report: Report) -> str:
    """What strengths are shares of."""
    ranks = " (as normal scores)" if report.weighing.sample.is_transformed else ""
    return f"the {report.quantity} of {report.target}{ranks}"


def _measurable(share: float, nothing: str = "nothing measurable") -> str:
    return percent(share) if share else nothing


def _ends(report: Report, name: str, effect: Effect) -> tuple[str, str]:
    column = report.weighing.sample.basis(name).column
    start, end = effect.at
    span = 0 if np.isnan(end) else 10 * abs(end - start)
    return value_text(column, start, span), value_text(column, end, span)


def _status(report: Report, name: str, link: Link) -> str:
    if name in report.adjusted:
        return "Adjusted for."
    if name in report.premises.after:
        return f"It came after {report.target}, so it was not tried."
    status = "" if member_named(report, name) else "Not selected."
    if link.copies:
        is_one = len(link.copies) == 1
        status += (
            f" It is a near copy of {listed(link.copies, 3)}, which {'is' if is_one else 'are'} "
            "not held fixed against it."
        )
    return status.strip()


def _held(report: Report, name: str, link: Link) -> str:
    if len(link.held_fixed) <= 2:
        return listed(link.held_fixed)
    members = {member.name for member in report.members}
    if members.isdisjoint(link.held_fixed):
        return "the adjusted columns"
    is_other = name in members or not members <= set(link.held_fixed)
    also = " and the adjusted columns" if set(report.adjusted) - {name} else ""
    return f"the {'other ' if is_other else ''}members{also}"


def _contrast(report: Report, name: str, link: Link, effect: Effect) -> str:
    start, end = _ends(report, name, effect)
    what = _chance_of(report, effect.outcome) if effect.outcome else subject(report)
    where = f"where {name} is {end} than where it is {start}"
    if effect.is_clear:
        size, low, high = effect_figures(report, effect, size=True)
        way = "higher" if effect.estimate > 0 else "lower"
        text = f"{what} is {size}{unit(report)} {way} {where} (95% interval: {low} to {high})."
    else:
        estimate, low, high = effect_figures(report, effect)
        text = (
            f"{what} is not clearly higher or lower {where}: {estimate}{unit(report)} "
            f"(95% interval: {low} to {high})."
        )
    if link.held_fixed:
        return f"With {_held(report, name, link)} held fixed, {text}"
    return text[0].upper() + text[1:]


def _beyond_the_contrast(report: Report, name: str, link: Link) -> str:
    """Where two values do not tell the story: the curve turns, or the link differs among rows."""
    curve, member = link.held, member_named(report, name)
    series = _telling_series(curve)
    parts = []
    extremes = _extremes(curve, series)
    is_told = link.effect is not None and set(curve.at[list(extremes)]) == set(link.effect.at)
    if _is_clear(curve, series) and not is_told:
        heights, word = curve.middle[:, series], "at" if curve.column.is_continuous else "for"
        low, high = (
            f"{height_text(report, heights[k], float(np.ptp(heights)))} {word} "
            f"{value_text(curve.column, curve.at[k])}"
            for k in extremes
        )
        what = subject(report, series if curve.middle.shape[1] > 1 else None)
        parts.append(f"Over its common values, {what} runs from {low} to {high}.")
    if member and member.partners:
        parts.append(f"The link differs among rows, by {listed(member.partners, 2)}.")
    return " ".join(parts)


def _against_alone(report: Report, link: Link, effect: Effect) -> str:
    """Other columns account for a link only where its estimate shrinks."""
    alone = link.effect_alone
    if alone is None or not alone.is_clear or not set(link.held_fixed) - set(report.adjusted):
        return ""
    opening = "Beside the adjusted columns alone" if report.adjusted else "Taken alone"
    figures, left = effect_text(report, alone), effect.estimate / alone.estimate
    if left < 0 and effect.is_clear:
        return f"{opening}, it goes the other way: {figures}."
    has_shrunk = abs(left) <= MOST_LEFT and not effect.low <= alone.estimate <= effect.high
    is_elsewhere = not effect.is_clear and link.adds_clearly
    if not has_shrunk or is_elsewhere:
        return "" if effect.is_clear else f"{opening}, it is {figures}."
    if leaks := [leak.name for leak in report.leaks if leak.name in link.held_fixed]:
        return (
            f"{opening}, it is {figures}. Holding {listed(leaks, 3)} fixed may hide a real link, "
            "so look again without."
        )
    return f"{opening}, it is {figures}, so the columns held fixed account for half or more."


def _chance_of(report: Report, state: str) -> str:
    return f"the chance of {report.target}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{state}"


def _telling_series(curve: Curve) -> int:
    """The state whose chance changes most clearly."""
    return int((curve.low.max(axis=0) - curve.high.min(axis=0)).argmax())


def _extremes(curve: Curve, series: int) -> tuple[int, int]:
    """The lowest and highest points as plotted, rare states and blanks aside."""
    points = np.flatnonzero(curve.common)
    heights = curve.middle[points, series]
    return int(points[heights.argmin()]), int(points[heights.argmax()])


def _is_clear(curve: Curve, series: int) -> bool:
    """Whether some two common points differ by more than their bands allow."""
    low, middle, high = (
        each[curve.common, series] for each in (curve.low, curve.middle, curve.high)
    )
    down, up = middle - low, high - middle
    return bool((middle[:, None] - middle > np.hypot(down[:, None], up)).any())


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
    k = (
        forecast.states.index(report.outcome)
        if report.outcome
        else int(np.argmax(forecast.chances))
    )
    return f"For rows like this, {subject(report, k)} comes out at {percent(forecast.chances[k])}."


def unseen_warning(forecast: Forecast) -> str:
    if not forecast.unseen:
        return ""
    if len(forecast.unseen) > 2:
        what = "is near all of these values at once"
    else:
        what = f"has such {listed(forecast.unseen)}" + " together" * (len(forecast.unseen) > 1)
    return f"No row studied {what}, so this is an extrapolation."
