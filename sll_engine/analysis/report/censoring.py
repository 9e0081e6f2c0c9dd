"""Recognizing an event beside its follow-up time, which together are one censored outcome."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.encoding import Floats, quantiles
from sll_engine.regression.sample import TargetSample
from sll_engine.wording import words_in

_TIME = re.compile(
    r"\b(\w{0,4}time\w{0,2}|days?|weeks?|months?|years|duration|spell|t?stop|follow ?up|survival)\b"
)
# The whole name, so that a marital status or a loan's is none.
_EVENT = re.compile(
    r"^((os|[pdre]fs|overall|survival|vital|is|has) )*(\w{0,3}status|events?|death|dead|died"
    r"|deceased|alive|cens|censor\w*|fustat|delta|fail(ed|ure)?|relapsed?|recur(rence)?)"
    r"( (event|status|indicator|flag|observed))?$"
)
LEAST_TIMES = 13  # distinct values; a loan's term or a month's number has fewer
LEAST_ROWS = 15  # with the event, and without
MOST_EVENT_STATES = 3  # as with a competing risk
EARLIEST = 0.1  # of the upper quartile: some follow-up ends almost at once
MOST_ENTRIES_TRIED = 50
# The shape of administrative censoring, in shares of the time that a row could have been followed.
TIGHT_SPREAD = 0.3  # between the quartiles of the censored rows
EARLY, LEAST_EARLY = 0.4, 0.25  # at least so many of the events come so early
LEAST_MEDIAN = 0.05  # of the events: below it, the two states differ in scale
MOST_AT_ONCE = 0.15  # of the events; a count that is often zero has more
LEAST_BY_ENTRY = 0.8  # of the variance of censored times, for a column to be the time of entry
MOST_LATE = 0.15  # events for each censored row, once the end is near


def censored_partner(sample: TargetSample, related: Collection[str]) -> str | None:
    """The other half of the pair, if the target looks like an event or like its follow-up time.

    Any column may qualify by its name. One of the `related` columns may also by its values alone.
    """
    target = sample.target.name
    is_time = sample.is_continuous
    own_words, other_words = (_TIME, _EVENT) if is_time else (_EVENT, _TIME)
    named = []
    if own_words.search(words_in(target)):
        named = [name for name in sample.others if other_words.search(words_in(name))]
    for name in dict.fromkeys([*(v for v in related if v in named), *named, *related]):
        time, event = (target, name) if is_time else (name, target)
        if _could_be_pair(sample, time, event) and (
            name in named or _ends_with_the_study(sample, time, event)
        ):
            return name
    return None


def _could_be_pair(sample: TargetSample, time: str, event: str) -> bool:
    times, states = sample.basis(time).column, sample.basis(event).column
    if not times.is_ordered or times.is_date or not 2 <= len(states.levels) <= MOST_EVENT_STATES:
        return False
    values = np.unique(times.values[times.known])
    if len(values) < LEAST_TIMES:
        return False
    [upper_quartile] = quantiles(times.values, sample.weights, [0.75])
    return bool(0 <= values[0] <= EARLIEST * upper_quartile)


def _ends_with_the_study(sample: TargetSample, time: str, event: str) -> bool:
    """Whether rows of one state stop at a common end, and those of the other anywhere before it.

    The end is the same for all, or a falling line in some column that gives the time of entry.
    """
    times, states = sample.basis(time).column, sample.basis(event).column
    if len(states.levels) != 2:
        return False
    others = [name for name in sample.others if name not in (time, event)][:MOST_ENTRIES_TRIED]
    entries = [column for name in others if (column := sample.basis(name).column).is_ordered]
    for level in states.levels:
        censored = times.known & (states.values == level)
        events = times.known & states.known & ~censored
        if min(censored.sum(), events.sum()) < LEAST_ROWS:
            return False
        early = times.values[events]
        if (early == early.min()).mean() > MOST_AT_ONCE:
            continue
        ends = [_end_by_entry(entry.values, times.values, censored) for entry in entries]
        ends.append(np.full(len(censored), np.median(times.values[censored])))
        if any(_stops_at(end, times.values, censored, events) for end in ends if end is not None):
            return True
    return False


def _end_by_entry(entry: Floats, times: Floats, censored: NDArray[np.bool_]) -> Floats | None:
    """How long each row could have been followed, if that is a falling line in `entry`."""
    rows = censored & ~np.isnan(entry)
    if rows.sum() < LEAST_ROWS:
        return None
    (of_entry, shared), (_, of_times) = np.cov(entry[rows], times[rows])
    if shared >= 0 or shared**2 < LEAST_BY_ENTRY * of_entry * of_times:
        return None
    return np.asarray(times[rows].mean() + shared / of_entry * (entry - entry[rows].mean()))


def _stops_at(
    end: Floats, times: Floats, censored: NDArray[np.bool_], events: NDArray[np.bool_]
) -> bool:
    has_end = end > 0
    full, cut = (times[rows & has_end] / end[rows & has_end] for rows in (censored, events))
    if min(len(full), len(cut)) < LEAST_ROWS:
        return False
    if len(np.unique(cut)) < LEAST_TIMES or np.median(cut) < LEAST_MEDIAN:
        return False
    low, high = np.quantile(full, [0.25, 0.75])
    is_tight = high - low <= TIGHT_SPREAD
    is_spread_out = (cut < EARLY).mean() >= LEAST_EARLY
    is_end = (cut >= low).sum() <= MOST_LATE * (full >= low).sum()
    return bool(is_tight and is_spread_out and is_end)
