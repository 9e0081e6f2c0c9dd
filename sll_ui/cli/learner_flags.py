"""The flags that set up a learner: its settings, prior knowledge and threads."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sll_engine import Knowledge
from sll_engine.methods import RECOMMENDED_METHOD, RECOMMENDED_SCORE, TESTING_METHODS
from sll_engine.notes import code_of
from sll_engine.runtime import connected
from sll_engine.settings import ORDERS, SCORES, SPOUSE_RULES, Settings
from sll_engine.tables import Dataset
from sll_ui.cli.console import note, shown_progress

if TYPE_CHECKING:
    from sll_engine import SLL

# setting: (how argparse reads it, help)
_SETTINGS: dict[str, tuple[dict, str]] = {
    "score": (
        {"choices": SCORES, "type": str.lower},
        "what a network is judged by; mixed takes amounts as amounts, and auto picks for the table",
    ),
    "ess": ({"type": float, "metavar": "X"}, "BDeu's equivalent sample size"),
    "max_parents": (
        {"type": int, "metavar": "N"},
        "the most parents of a variable; unless given, sll+r under the mixed score has no limit",
    ),
    "max_exact": ({"type": int, "metavar": "N"}, "the most nodes searched exactly; GES above"),
    "seed": ({"type": int, "metavar": "N"}, "for whatever is random"),
    "spouse_rule": (
        {"choices": SPOUSE_RULES},
        "confirmed: the shared child must be a confirmed neighbor of both spouses",
    ),
}


def add_learner_flags(parser: ArgumentParser) -> None:
    defaults, group = Settings(), parser.add_argument_group("learning")
    group.add_argument(
        "--recommended",
        action="store_true",
        help=f"the learner for real tables: --score {RECOMMENDED_SCORE}, and --method "
        f"{RECOMMENDED_METHOD} where there is a method, unless those are given",
    )
    for name, (reading, text) in _SETTINGS.items():
        group.add_argument(
            f"--{name.replace('_', '-')}",
            default=None if name == "score" else getattr(defaults, name),
            help=f"{text} (default: {getattr(defaults, name)})",
            **reading,
        )
    group.add_argument(
        "--order",
        nargs="+",
        default=[defaults.order],
        help=f"in which candidates are tried: {', '.join(ORDERS)}, or the columns to try first "
        f"(default: {defaults.order})",
    )
    add_worker_flags(parser)

    group = parser.add_argument_group("prior knowledge (each may be repeated)")
    for flag, text in (("--forbid", "never this arc"), ("--require", "always this arc")):
        group.add_argument(flag, nargs=2, action="append", metavar=("FROM", "TO"), help=text)
    group.add_argument(
        "--tier",
        nargs="+",
        action="append",
        metavar="COLUMN",
        help="the next tier; no arc runs from a later tier to an earlier one",
    )


def add_method_flag(parser: ArgumentParser, choices: Collection[str], default: str) -> None:
    parser.add_argument("--method", choices=choices, type=str.lower, help=f"default: {default}")
    parser.set_defaults(usual_method=default)


def method_from(arguments: Namespace) -> str:
    return str(
        arguments.method
        or (RECOMMENDED_METHOD if arguments.recommended else arguments.usual_method)
    )


def add_worker_flags(parser: ArgumentParser, default: str = "one for each core") -> None:
    group = parser.add_argument_group("where the work runs")
    group.add_argument("--jobs", type=int, metavar="N", help=f"threads (default: {default})")
    group.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to use instead")


def settings_from(arguments: Namespace) -> Settings:
    knowledge = Knowledge(
        forbidden=arguments.forbid or (),
        required=arguments.require or (),
        tiers=arguments.tier or (),
    )
    first, *more = arguments.order
    order = first if first in ORDERS and not more else (first, *more)
    given = {name: getattr(arguments, name) for name in _SETTINGS}
    given["score"] = arguments.score or (
        RECOMMENDED_SCORE if arguments.recommended else Settings.score
    )
    return Settings(order=order, knowledge=knowledge, **given)


@contextmanager
def learner_from(
    arguments: Namespace, data: Dataset, *, tells_design: bool = True
) -> Iterator[SLL]:
    """A learner whose progress shows until the block ends."""
    keywords = settings_from(arguments).as_keywords()

    from sll_engine import SLL

    with shown_progress() as progress, connected(arguments.scheduler) as client:
        learner = SLL(data, **keywords, n_jobs=arguments.jobs, client=client, progress=progress)
        if "usual_method" not in arguments or method_from(arguments) != RECOMMENDED_METHOD:
            note(*learner.notes)
        else:
            note(*(each for each in learner.notes if code_of(each) != "independent rows"))
            if tells_design:
                note(*filter(None, [learner.design.note]))
        if learner.score_name == "mixed" and getattr(arguments, "method", None) in TESTING_METHODS:
            note("This method's G² test needs categories, so it takes amounts by their bins.")
        yield learner
