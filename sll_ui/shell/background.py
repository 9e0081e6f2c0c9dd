"""Long work as a page sees it: a result, or else a progress bar with a Cancel button."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import streamlit as st

from sll_engine import InputError, Progress
from sll_engine.methods import BLANKET_METHODS, RECOMMENDED_METHOD, RECOMMENDED_SCORE
from sll_engine.progress import LONG_SECONDS
from sll_engine.settings import SCORE_TITLES, Settings
from sll_engine.warmup import STAGE as COMPILING
from sll_engine.warmup import is_compiling, runs_uncompiled
from sll_ui.shell.jobs import Job, Jobs
from sll_ui.shell.streamlit_internals import session_watcher
from sll_ui.shell.text import say
from sll_ui.shell.workspace import workspace

if TYPE_CHECKING:
    from sll_engine import SLL

Result = TypeVar("Result")

QUICK_SECONDS = 0.7  # work that ends sooner shows no progress bar at all
POLL_SECONDS = 0.4


def learned(
    label: str,
    key: Hashable,
    work: Callable[[SLL], Result],
    settings: Settings | None = None,
    keep: int = 4,
) -> Result | None:
    """`work` on the open table's learner. None until there is a result; the page then says why."""
    return learned_in_parts(label, key, lambda sll, _: work(sll), None, settings, keep)


def learned_already(label: str, key: Hashable, settings: Settings) -> Any:
    """What `learned` would give at once, or None. Nothing is started, awaited or shown."""
    return workspace().jobs.result(label, (settings, key))


def learned_in_parts(
    label: str,
    key: Hashable,
    work: Callable[[SLL, Callable[[Any], None]], Result],
    show_partial: Callable[[Any], None] | None,
    settings: Settings | None = None,
    keep: int = 4,
) -> Result | None:
    """As `learned`, but `work` also gets a function through which to hand over partial results."""
    space = workspace()
    settings = settings or space.settings
    learner = space.learner_maker(settings)

    def perform(job: Job) -> Result:
        return work(
            learner().with_progress(job.progress), lambda part: setattr(job, "partial", part)
        )

    return outcome(space.jobs, label, (settings, key), perform, show_partial, keep)


def computed(
    label: str, key: Hashable, work: Callable[[Progress], Result], keep: int = 12
) -> Result | None:
    """Work with the engine that does not depend on the open table."""
    return outcome(workspace().other_jobs, label, key, lambda job: work(job.progress), None, keep)


def outcome(
    jobs: Jobs,
    label: str,
    key: Hashable,
    work: Callable[[Job], Result],
    show_partial: Callable[[Any], None] | None = None,
    keep: int = 4,
    on_error: Callable[[InputError], None] | None = None,
) -> Result | None:
    """`label` names the slot: asking it for another key stops the job that it was running."""
    is_watched = session_watcher()
    job = jobs.get(label, key, lambda: Job(work, is_watched), keep)
    if job.was_cancelled:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(f"{label}: cancelled.", width="content")
            st.button("Run again", key=f"again {label}", on_click=jobs.forget, args=(label, key))
        if show_partial and job.partial is not None:
            show_partial(job.partial)
    elif not job.finished.wait(QUICK_SECONDS):
        _watch(job, label, show_partial)
    elif isinstance(job.error, InputError):
        (on_error or (lambda error: say(str(error), "error")))(job.error)
    elif job.error is not None:
        jobs.forget(label, key)
        raise job.error
    else:
        result: Result = job.result
        return result
    return None


def ready(result: Result | None) -> Result:
    """End the page here until the result has come."""
    if result is None:
        st.stop()
    return result


@st.fragment(run_every=POLL_SECONDS)
def _watch(job: Job, label: str, show_partial: Callable[[Any], None] | None) -> None:
    if job.finished.is_set() or job.progress.cancelled:
        st.rerun()
    progress = job.progress
    done, total = progress.done, progress.total
    stage = f"{progress.stage or 'starting'}" + (f": {done:,} of {total:,}" if total else "")
    is_first_run = is_compiling() or runs_uncompiled()
    text = f"{label} · {COMPILING if is_first_run else stage}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(done / total, 1.0) if total else 0.0, text)
        st.button("Cancel", key=f"cancel {label}", on_click=progress.cancel)
    is_long = progress.will_be_long or time.monotonic() - job.started > LONG_SECONDS
    found, slow, quicker = progress.status() if is_long and not is_first_run else ("", "", ())
    shows_partial = show_partial is not None and job.partial is not None
    # Always there, so that what follows keeps its place and is not drawn afresh.
    with st.container(gap=None):
        if found and not shows_partial:
            say(f"So far: {found}")
        if slow:
            choices = ", or ".join(map(_in_words, quicker))
            say(f"Slow: {slow}" + (f" Quicker: {choices}." if choices else ""), "quiet")
    if show_partial and shows_partial:
        show_partial(job.partial)


def _in_words(choice: Mapping[str, Any]) -> str:
    """As the forms name the settings."""
    if choice == {"method": RECOMMENDED_METHOD, "score": RECOMMENDED_SCORE}:
        return f"the recommended learner ({BLANKET_METHODS[RECOMMENDED_METHOD]})"
    words = {
        "method": lambda method: f"the method {BLANKET_METHODS[method]}",
        "score": lambda score: f"Score set to {SCORE_TITLES[score]}",
        "max_parents": lambda most: f"Most parents set to {most}",
    }
    return " with ".join(words[name](value) for name, value in choice.items())
