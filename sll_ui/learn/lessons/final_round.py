"""Ten questions on new networks, to end the course."""

from __future__ import annotations

import random
from dataclasses import replace

from sll_ui.learn.lessons.figure_1 import either_end_question
from sll_ui.learn.lessons.paths import blanket_question
from sll_ui.learn.lessons.symmetry import both_ends_question
from sll_ui.learn.pages import Page
from sll_ui.learn.questions import PlainCase, Relation, plain_case

# (relation, blockers, the lesson to go back to). Edges and masked spouses look alike both alone and
# with all of Z held fixed, and the blockers change places, so no one picture is enough to pass.
CALLS: list[tuple[Relation, list[int] | None, str]] = [
    ("edge", None, "neighbors"),
    ("edge", None, "neighbors"),
    ("edge and child", None, "spouses"),
    ("explained", None, "neighbors"),
    ("spouse", [], "spouses"),
    ("masked spouse", [0], "spouses"),
    ("masked spouse", [1], "spouses"),
]
_RULES = "Eight right is a pass. A question counts only if all of its parts are right."


def pages() -> list[Page]:
    return []


def questions(chance: random.Random) -> list[Page]:
    asked = [
        (_call_question(plain_case(chance, relation, blockers=blockers)), lesson)
        for relation, blockers, lesson in chance.sample(CALLS, len(CALLS))
    ]
    asked += [
        (both_ends_question(chance), "symmetry"),
        (either_end_question(chance), "figure1"),
        (blanket_question(chance), "paths"),
    ]
    first, lesson = asked[0]
    asked[0] = replace(first, text=[_RULES, *first.text]), lesson
    return [
        replace(page, title=f"Question {number} of {len(asked)}", taught_in=lesson)
        for number, (page, lesson) in enumerate(asked, 1)
    ]


def _call_question(case: PlainCase) -> Page:
    parts = [
        case.as_neighbor(f"In a search for **neighbors**, {case.other}"),
        case.as_spouse(f"In a search for **spouses**, {case.other}"),
    ]
    return case.page("", [case.introduction()], parts)
