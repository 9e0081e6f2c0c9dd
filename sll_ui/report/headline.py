"""What a report says of its target as a whole. It speaks of association, never of cause."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sll_engine.analysis import columns_with
from sll_engine.notes import ON_COUNTED_SCORES, code_of
from sll_engine.wording import listed, percent
from sll_ui.report.figures import DAY, number

if TYPE_CHECKING:
    from sll_engine.analysis import EncodedColumn, Leak, Performance, Report

ARROWS_AGAINST_TIME = (
    "Arrows follow the score, not cause: where the order in time is known, on 18 real tables, "
    "81 arrows agreed with it and 80 ran against it."
)
# Notes of the reader that can change the answer, and so stand above the list.
OFFERS = ("date parts", "counts", "row labels")
KIND_REMEDY = (
    "To change that, give the column's kind (category, ordered or amount) on Data, or with --kind "
    "or kinds=."
)
NEGLIGIBLE = 0.005  # of the target
CAPS = {
    "members": "The learner reached its limit on members (60, or one for every 8 rows), so a "
    "column that is not selected may still add to them.",
    "likelihood ratio": "The table is too large to check each member by a regression on the "
    "rows, so a weak member may be false.",
    "interactions": "The table is too large to search for columns that matter only in pairs.",
}


def assumption(report: Report) -> str:
    """How the rows were taken, and how much of the target lies between their groups."""
    text = f"{report.design.assumption}."
    if report.between_groups is not None:
        share = percent(report.between_groups)
        text += f" {share} of the variance of {report.target} lies between the groups."
    return text


def sufficiency(report: Report) -> str:
    """The verdict on the blanket against all columns, by the interval that it quotes."""
    if (tested := report.prediction) is None:
        return ""
    held_out, total = report.design.held_out, len(report.weighing.sample.others)
    count = len(report.members) + len(report.adjusted)
    if count >= total:
        left_out = "no column is left out"
        if report.design.is_applied and report.design.groups is not None:
            left_out = f"no column but {report.design.groups} is left out"
        return f"That share is {held_out}, and {left_out}." if report.members else ""
    rivals = "The one other column explains"
    if tested.screened:
        rivals = f"A model with the {tested.screened} most promising other columns explains"
    elif total > 1:
        rivals = f"{'Both' if total == 2 else f'All {total:,}'} columns together explain"
    # Rounded first, so that the verdict is that of the figures as they are read.
    points = [round(100 * each, 1) for each in tested.gap]
    gap, low, high = (f"{each:+.1f}".replace("-", "−") if each else "0.0" for each in points)
    verdict = "more" if points[1] > 0 else "not clearly more"
    if points[2] < 0:
        verdict = "less" if tested.all_columns.explained < -NEGLIGIBLE else "no more"
    share = percent(tested.all_columns.explained)
    if tested.all_columns.explained < 0:
        share = "none"
    opening = f"That share is {held_out}. {rivals} {share}, which is {verdict}"
    if not report.members:
        baseline = "the adjusted ones do" if report.adjusted else "a guess does"
        whole = f"of its {report.quantity} {held_out}"
        opening = f"{rivals} {share} {whole}, which is {verdict} than {baseline}"
    text = f"{opening}: {gap} points (95% interval: {low} to {high})."
    if min(tested.blanket.explained, tested.all_columns.explained) < -NEGLIGIBLE:
        text += " A share can be below zero, where a model does worse than a guess."
    return text


def leak_warnings(report: Report) -> list[tuple[str, tuple[str, ...]]]:
    """One warning for each kind of leak, with the columns to set aside."""
    first = {leak.kind: leak for leak in reversed(report.leaks)}
    groups = [(leak, columns_with(leak, report.leaks)) for leak in reversed(first.values())]
    return [(_leak_warning(report, leak, columns), columns) for leak, columns in groups]


def _leak_warning(report: Report, leak: Leak, columns: tuple[str, ...]) -> str:
    target, name = report.target, leak.name
    explains = f"{percent(leak.explained)} of its {report.quantity}"
    if leak.kind == "censored":
        is_time = report.weighing.sample.is_continuous
        event, time = (name, target) if is_time else (target, name)
        return (
            f"{event} and {time} look like an event and its follow-up time, which are one censored "
            f"outcome. Then {name} is no predictor, and hides what else matters. Censoring is not "
            "modeled here: for that, use survival analysis."
        )
    if leak.kind == "parts":
        return (
            f"{listed(columns, 6)} together all but give {target}: they explain {explains}. If it "
            "is computed from them, they hide what else matters."
        )
    also = f" The same goes for {listed(columns[1:], 4)}." if columns[1:] else ""
    if leak.kind == "ranges":
        return (
            f"{name} looks like {target} itself, cut into ranges. If so, it hides what else "
            f"matters.{also}"
        )
    return (
        f"{name} alone all but determines {target}: it explains {explains}. If it restates "
        f"{target}, or is known only afterward, it hides what else matters.{also}"
    )


def listed_columns(report: Report) -> list[EncodedColumn]:
    """The target and the rows of the list, as the figures take them."""
    sample = report.weighing.sample
    return [sample.target, *(sample.basis(name).column for name in report.listed)]


def guessed_columns(report: Report) -> list[EncodedColumn]:
    """Those whose kind is a guess. The column that orders the rows in time is none."""
    return [c for c in listed_columns(report) if c.is_guess and c.name != report.design.time]


def cautions(report: Report, remedy: str = KIND_REMEDY) -> list[str]:
    """What the reader of the list should know first: offers, guesses and caps.

    `remedy` says how to overrule a guess from where the reader is.
    """
    columns = listed_columns(report)
    offers = [note for note in report.data.notes if code_of(note) in OFFERS]
    pooled = [
        f"The {column.n_pooled:,} rarest states of {column.name} count as one in every figure."
        for column in columns
        if column.n_pooled
    ]
    guesses = _guesses(guessed_columns(report), remedy)
    return [*offers, *guesses, *pooled, *(CAPS[cap] for cap in report.caps)]


def _guesses(columns: list[EncodedColumn], remedy: str) -> list[str]:
    ways = {
        "categories": [c.name for c in columns if not c.is_ordered],
        "ordered": [c.name for c in columns if c.is_ordered],
    }
    taken = [f"as {way} in {listed(names, 4)}" for way, names in ways.items() if names]
    if not taken:
        return []
    return [f"By a guess, whole numbers were taken {', and '.join(taken)}. {remedy}".strip()]


def error_text(report: Report, error: float) -> str:
    is_date = report.weighing.sample.target.is_date
    return f"{number(error / DAY)} days" if is_date else number(error)


def performance_table(report: Report) -> list[dict[str, str]]:
    def row(title: str, each: Performance) -> dict[str, str]:
        cells = {"Predicted from": title}
        if each.typical_error is not None:
            error = error_text(report, each.typical_error)
            return cells | {"R²": f"{each.explained:.3f}", "Typical error": error}
        cells["Uncertainty explained"] = f"{each.explained:.1%}"
        if not report.weighing.sample.target.n_pooled:  # or a wrong state could count as right
            cells["Right"] = f"{each.accuracy:.1%}"
        cells["Log loss"] = f"{each.log_loss:.3f}"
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
    folds = len(report.prediction.fold_blankets) if report.prediction else 5
    text = (
        f"In each of {folds} folds, the blanket and a predictor with curves and interactions were "
        "learned on four fifths of the rows, and tested on the rest. So the figures hold "
        f"{report.design.held_out}."
    )
    if report.prediction and report.prediction.screened:
        text += (
            f" The table is too wide to fit whole, so the blanket is compared with itself and the "
            f"{report.prediction.screened} other columns that looked most useful in that fold."
        )
    if report.weighing.sample.is_continuous:
        return f"{text} Half of the predictions are within the typical error."
    text += " With no columns, the guess is the commonest state of those four fifths."
    if len(report.weighing.sample.target.levels) > 2:
        return text
    return f"{text} AUC is the chance of ranking a pair of unlike rows rightly; 0.5 is a guess."


def notes(report: Report) -> list[str]:
    """How the table was read, and what the figures leave out."""
    sample, uses_bins = report.weighing.sample, report.relearner.settings.score != "mixed"
    found = [
        note for note in report.data.notes if uses_bins or code_of(note) not in ON_COUNTED_SCORES
    ]
    if blanks := int(report.relearner.rows.cases.sum()) - sample.n_cases:
        found.append(f"The figures leave out the {blanks:,} rows with no value of {report.target}.")
    if idle := report.weighing.idle:
        found.append(
            f"Left out of the members, as constant wherever {report.target} has a value: "
            f"{listed(idle)}."
        )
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
    if sample.is_transformed:
        found.append(
            f"{report.target} is far from bell-shaped, so the bars and what a column adds are "
            "shares of its ranks, put on a normal scale. All else is in its own units."
        )
    if sample.n_winsorized:
        low, high = sample.target.values.min(), sample.target.values.max()
        found.append(
            f"Far-out values of {report.target} ({sample.n_winsorized:,} of them) were pulled in "
            f"to between {number(low)} and {number(high)} for the figures."
        )
    return found
