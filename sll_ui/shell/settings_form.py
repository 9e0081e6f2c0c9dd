"""The learner's settings, in plain words."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from sll_engine.settings import (
    DEFAULT_MAX_PARENTS,
    ESS_RANGE,
    MAX_EXACT_LIMIT,
    MAX_PARENTS_LIMIT,
    SCORE_TITLES,
    Settings,
)
from sll_ui.shell.controls import bound

ORDER_TITLES = {"columns": "Column order", "strongest": "Strongest first", "random": "Random"}
_RULES = {"paper": "As in the paper", "confirmed": "Shared child confirmed"}


def settings_form(
    settings: Settings, store: Callable[[Settings], None], key: str = "settings"
) -> None:
    def setting(name: str) -> dict[str, Any]:
        return bound(
            f"{key}.{name}",
            getattr(settings, name),
            lambda value: store(replace(settings, **{name: value})),
        )

    left, right = st.columns(2)
    left.selectbox(
        "Score",
        list(SCORE_TITLES),
        format_func=SCORE_TITLES.__getitem__,
        **setting("score"),
        help=(
            "How a network is judged: its fit to the data, less a penalty for complexity. BDeu and "
            "the stricter BIC count categories, and cut amounts into bins. Mixed takes amounts as "
            "amounts. Automatic picks BDeu or Mixed for the table."
        ),
    )
    right.number_input(
        "Equivalent sample size",
        *ESS_RANGE,
        step=1.0,
        format="%g",
        disabled=settings.score not in ("bdeu", "auto"),
        **setting("ess"),
        help=(
            "How many imaginary rows BDeu's prior is worth. A larger value tends to give more "
            "edges."
        ),
    )
    own_order = [] if isinstance(settings.order, str) else [settings.order]
    left.selectbox(
        "Order of candidates",
        [*ORDER_TITLES, *own_order],
        **setting("order"),
        format_func=lambda order: ORDER_TITLES.get(order, "Your own list"),
        help="SLL tries the variables one at a time, and the order can change its answer.",
    )
    if settings.seed >= 2**53:  # more than a number box can hold
        right.text(f"Seed: {settings.seed}")
    else:
        right.number_input(
            "Seed",
            0,
            max(settings.seed, 2**31),
            disabled=settings.order != "random",
            **setting("seed"),
            help="For the random order.",
        )
    left.number_input(
        "Most parents",
        1,
        MAX_PARENTS_LIMIT,
        value=None,
        placeholder="Default",
        **bound(
            f"{key}.max_parents",
            settings.max_parents if settings.limits_parents else None,
            lambda most: store(replace(settings, max_parents=most or DEFAULT_MAX_PARENTS)),
        ),
        help=(
            f"Of any one variable. The default is {DEFAULT_MAX_PARENTS}, but no limit for SLL+R "
            "under the mixed score."
        ),
    )
    right.number_input(
        "Largest exact search",
        1,
        MAX_EXACT_LIMIT,
        **setting("max_exact"),
        help="A call on more variables than this uses greedy search (GES), and says so.",
    )
    left.selectbox(
        "Spouse rule",
        list(_RULES),
        format_func=_RULES.__getitem__,
        **setting("spouse_rule"),
        help=(
            "The second rule accepts a spouse only through a child that is a confirmed neighbor "
            "of both. Lesson 7 shows why."
        ),
    )
    defaults = Settings(knowledge=settings.knowledge)
    right.space(12)
    right.button(
        "Use the paper's settings",
        key=f"{key}.reset",
        on_click=store,
        args=[defaults],
        disabled=settings == defaults,
    )
