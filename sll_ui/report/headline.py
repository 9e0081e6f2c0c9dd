"""What a report says of its target as a whole. It speaks of association, never of cause."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sll_engine.notes import code_of
from sll_ui.report.figures import and_list, number, percent, value_text

if TYPE_CHECKING:
    from sll_engine.analysis import Comparison, Leak, Performance, Report

MOSTLY = 0.6
LITTLE = 0.02


def dependence(report: Report) -> str:
    target, members = report.target, report.members
    if not members:
        return f"No column was found to tell anything about {target}."
    leaders = report.weighing.leaders
    if report.prediction and report.prediction.blanket.explained < LITTLE:
        return f"{target} depends weakly at most on {and_list(m.name for m in members)}."
    if len(leaders) == len(members):
        return f"{target} depends on {and_list(leaders)}."
    if report.weighing.leaders_share >= MOSTLY:
        return f"{target} depends mostly on {and_list(leaders)}."
    return f"{target} depends on {len(members)} columns, led by {and_list(leaders)}."


def sufficiency(report: Report) -> str:
    """How the members predict beside all columns. Empty until that is known."""
    if (tested := report.prediction) is None:
        return ""
    count, total = len(report.members), len(report.data.names) - 1
    ours, theirs = tested.blanket, tested.all_columns
    if not count:
        if theirs.explained > max(LITTLE, 2 * tested.gap_error):
            return (
                f"Yet all columns together explain {percent(theirs.explained)} of its "
                f"{quantity(report)} in held-out rows, so some links may have been missed."
            )
        return "Nor do all columns together predict it in held-out rows." if total else ""
    if count == total:
        opening = "Every column is in its blanket"
    else:
        these = f"These {count} of {total:,} columns predict"
        if count == 1:
            these = f"This 1 of {total:,} columns predicts"
        elif len(report.weighing.leaders) < count:  # the headline names fewer
            these = f"Its blanket's {count} of {total:,} columns predict"
        rivals = f"they and {tested.screened} more do" if tested.screened else "all of them"
        if tested.screened and count == 1:
            rivals = f"it and {tested.screened} more do"
        opening = f"{these} it {_verdict(tested)} {rivals}"
    if max(ours.explained, theirs.explained) < LITTLE:
        opening = "Neither its blanket nor the whole table predicts it much better than a guess"
    return f"{opening}: {_figures(report, tested, count < total)}."


def _verdict(tested: Comparison) -> str:
    best = tested.all_columns.explained
    gap = best - tested.blanket.explained
    if gap <= 0.02 * best:
        return "as well as" if gap > -0.05 * abs(best) else "at least as well as"
    if gap <= 0.1 * best:
        return "nearly as well as"
    return "less well than" if gap > 2 * tested.gap_error else "perhaps less well than"


def _figures(report: Report, tested: Comparison, compared: bool) -> str:
    ours, theirs = tested.blanket, tested.all_columns
    sample = report.weighing.sample
    if ours.typical_error is not None:
        against = f" against {_r_squared(theirs.explained)}" * compared
        return (
            f"in held-out rows, R² is {_r_squared(ours.explained)}{against}, and half of the "
            f"predictions are within {error_text(report, ours.typical_error)}"
        )
    right = f"{percent(ours.accuracy or 0)} are predicted right"
    commonest = sample.target.commonest(sample.weights)[0]
    share = sample.weights @ (sample.target.values == commonest) / sample.weights.sum()
    baseline = f"always guessing “{value_text(sample.target, commonest)}” gets {percent(share)}"
    if ours.auc is None:
        against = f" against {percent(theirs.accuracy or 0)}" * compared
        return f"of held-out rows, {right}{against} ({baseline})"
    against = f" against {theirs.auc:.2f}" * compared
    area = f"AUC is {ours.auc:.2f}{against} (0.5 is chance)"
    return f"in held-out rows, {area}, and {right} ({baseline})"


def _r_squared(value: float) -> str:
    return f"{value:.{3 if value > 0.99 else 2}f}".replace("-0.00", "0.00").replace("-", "−")


def error_text(report: Report, error: float) -> str:
    is_date = report.weighing.sample.target.is_date
    return f"{number(error / 86_400)} days" if is_date else number(error)


def quantity(report: Report) -> str:
    """What strengths are shares of."""
    return "variance" if report.weighing.sample.is_continuous else "uncertainty"


def leak_warning(report: Report, leak: Leak) -> str:
    if leak.kind == "ranges":
        return (
            f"{leak.name} looks like {report.target} itself, cut into ranges. If so, it hides what "
            "else matters."
        )
    return (
        f"{leak.name} alone all but determines {report.target}: it explains "
        f"{percent(leak.explained)} of its {quantity(report)}. If it restates {report.target}, or "
        "is known only afterward, it hides what else matters."
    )


def performance_table(report: Report) -> list[dict[str, str]]:
    def row(title: str, each: Performance) -> dict[str, str]:
        cells = {"Predicted from": title}
        if each.typical_error is not None:
            error = error_text(report, each.typical_error)
            return cells | {"R²": f"{each.explained:.3f}", "Typical error": error}
        cells["Uncertainty explained"] = f"{each.explained:.1%}"
        cells |= {"Right": f"{each.accuracy:.1%}", "Log loss": f"{each.log_loss:.3f}"}
        return cells if each.auc is None else cells | {"AUC": f"{each.auc:.3f}"}

    if (tested := report.prediction) is None:
        return []
    rivals = f"The blanket and {tested.screened} more" if tested.screened else "All columns"
    return [
        row("The blanket", tested.blanket),
        row(rivals, tested.all_columns),
        row("No columns", tested.no_columns),
    ]


def prediction_method(report: Report) -> str:
    text = (
        "Five times over, the blanket and a predictor with curves and interactions were learned on "
        "four fifths of the rows, and tested on the rest."
    )
    if report.prediction and report.prediction.screened:
        text += (
            f" The table is too wide to fit whole, so the blanket is compared with itself and the "
            f"{report.prediction.screened} other columns that looked most useful in that fold."
        )
    if report.weighing.sample.is_continuous:
        return f"{text} Half of the predictions are within the typical error."
    if report.outcome is None:
        return text
    return f"{text} AUC is the chance of ranking a pair of unlike rows rightly; 0.5 is a guess."


def notes(report: Report) -> list[str]:
    """How the table was read, and what the figures leave out."""
    sample, uses_bins = report.weighing.sample, report.relearner.settings.score != "mixed"
    found = [note for note in report.data.notes if uses_bins or code_of(note) != "lopsided bin"]
    if blanks := int(report.relearner.rows.cases.sum()) - sample.n_cases:
        found.append(f"The figures leave out the {blanks:,} rows with no value of {report.target}.")
    if sample.is_thinned:
        found.append(
            f"The blanket is learned from all rows; strengths, plots and predictors from a sample "
            f"of {sample.n_used:,}."
        )
    if report.subsamples and report.subsamples.rows:
        found.append(
            f"Shares are from samples of {report.subsamples.rows:,} rows in place of halves, so a "
            "member too faint to be found in that many gets a low one."
        )
    if sample.n_winsorized:
        low, high = sample.target.values.min(), sample.target.values.max()
        found.append(
            f"Far-out values of {report.target} ({sample.n_winsorized:,} of them) were pulled in "
            f"to between {number(low)} and {number(high)} for the figures."
        )
    return found
