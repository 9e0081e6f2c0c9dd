"""The address bar: it carries a sample, its targets and settings, and the screen's position."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import streamlit as st

from sll_engine import InputError
from sll_engine.data import SAMPLES
from sll_engine.settings import ORDERS, Settings
from sll_engine.tables import ReadOptions
from sll_ui.drawing.bundle import asset
from sll_ui.shell.navigation import query
from sll_ui.shell.shelf import PARAMETER
from sll_ui.shell.streamlit_internals import came_by_history
from sll_ui.shell.workspace import TOLD_LISTS, Workspace, linked_options

Query = dict[str, list[str]]

_SETTINGS = {
    **dict.fromkeys(("score", "spouse_rule"), str),
    **dict.fromkeys(("max_parents", "max_exact", "seed"), int),
    "ess": float,
}
_READING = ("skip", "category", "groups", "time", "independent")
_TOLD = (*TOLD_LISTS, "outcome")
_SHARED = (PARAMETER, "sample", "network", "target", "order", *_SETTINGS, *_READING, *_TOLD)
# A new value of one of these takes the place of the last in the browser's history.
_PASSING = (
    "call",
    "about",
    "member",
    "step",
    "edge",
    "show",
    "chosen",
    "arcs",
    "states",
    "rows",
    "tables",
)
LARGEST_NUMBER = 2**53 - 1  # a browser's number box holds no more


def follow_link(space: Workspace, screen: str) -> None:
    """Apply the address, unless this session wrote it: a slow browser may send back an old one."""
    given, space.link = _without_key(), {}
    # In a session's first run the address is all there is, however the browser got to it.
    went_back = bool(space.links) and came_by_history()
    if not given or (given in space.links and not went_back):
        return
    space.links.append(given)
    space.link = given
    try:
        if not went_back:  # Back and Forward move between places, and never undo the work
            _follow_table(space, given)
        if "call" in given and screen == "step":
            space.view["step.call"] = _parsed("call", int, given)
    except InputError as error:
        space.messages.append(f"The link could not be followed in full. {error}")


def write_link(
    space: Workspace, own: dict[str, Any] | None = None, *, with_data: bool = True
) -> None:
    """`own` holds the screen's parameters: a list repeats its name, and None leaves it out.

    Targets and settings are written for a sample or a built network. An upload's are on the shelf,
    under the key.
    """
    values = _describe(space) if with_data and (space.sample_id or space.recipe) else {}
    link = _as_query(values | (own or {}))
    if _without_key() != link:
        space.links.append(link)
    space.keep(is_in_address=with_data)
    _set_address(space, link)


def secure_address(space: Workspace, *, with_data: bool) -> None:
    """A page switch empties the address, and a screen may compute for long before it writes one."""
    if link := _without_key():
        space.keep(is_in_address=with_data)
        _set_address(space, link)
    elif space.is_chosen or space.keeper.key:
        write_link(space, with_data=with_data)


def keep_history_short() -> None:
    arguments = json.dumps([_SHARED, _PASSING])
    script = f"<script>{{{asset('history.js')}keepHistoryShort(...{arguments});}}</script>"
    with st.container(key="hidden-history"):
        st.html(script, unsafe_allow_javascript=True)


def _set_address(space: Workspace, link: Query) -> None:
    if query() != (address := link | _as_query({PARAMETER: space.keeper.key})):
        st.query_params.from_dict(address)


def _without_key() -> Query:
    return {name: values for name, values in query().items() if name != PARAMETER}


def _describe(space: Workspace) -> dict[str, Any]:
    settings = space.settings.changes()
    table = {"sample": space.sample_id, "network": space.recipe}
    told = space.told(space.targets[0]) if space.targets else {}
    reading = _describe_reading(space.work.options)
    return {**table, "target": space.targets, **settings, "knowledge": None, **reading, **told}


def _describe_reading(options: ReadOptions) -> dict[str, Any]:
    return {
        "skip": options.skip,
        "category": list(dict(linked_options(options, ReadOptions()).kinds)),
        "groups": options.groups,
        "time": options.time,
        "independent": {True: "yes", False: "no", None: None}[options.independent],
    }


def _as_query(values: dict[str, Any]) -> Query:
    return {name: texts for name, value in values.items() if (texts := _texts(value))}


def _texts(value: Any) -> list[str]:
    if isinstance(value, list | tuple):
        return [str(item) for item in value]
    return [] if value is None else [str(value)]


def _follow_table(space: Workspace, given: Query) -> None:
    if given.keys() & {*_SHARED, "call"}:
        space.keep_table()
    if "sample" in given:
        _open_sample(space, given)
    elif "network" in given and given["network"][-1] != space.recipe:
        space.open_network(given["network"][-1])
    names_all = bool(given.keys() & {"sample", "network"})  # what such a link omits is not meant
    if names_all:
        space.change(settings=Settings(knowledge=space.work.settings.knowledge))
        _follow_reading(space, given)
    if "target" in given:
        targets = [space.data.names[space.data.index(name)] for name in given["target"]]
        space.change(targets=tuple(dict.fromkeys(targets)))
    space.change(settings=_settings(given, space.work.settings))
    if names_all and space.targets:
        _follow_told(space, given)


def _follow_reading(space: Workspace, given: Query) -> None:
    options = space.work.options
    if _as_query(_describe_reading(options)) == {k: v for k, v in given.items() if k in _READING}:
        return
    skip, categories = given.get("skip", []), given.get("category", [])
    kinds = {name: kind for name, kind in options.kinds if kind != "category"}
    changes: dict[str, Any] = {
        "skip": skip,
        "use": [name for name in options.use if name not in skip],
        "kinds": kinds | dict.fromkeys(categories, "category"),
        "independent": given["independent"][-1] != "no" if "independent" in given else None,
        **{name: given[name][-1] if name in given else None for name in ("groups", "time")},
    }
    work = replace(space.snapshot(), options=replace(options, **changes))
    space.adopt(work, work.read())


def _follow_told(space: Workspace, given: Query) -> None:
    target, data = space.targets[0], space.data
    lists = {key: [data.names[data.index(v)] for v in given.get(key, [])] for key in TOLD_LISTS}
    outcome = given["outcome"][-1] if "outcome" in given else None
    if outcome is not None and outcome not in data.states[data.index(target)]:
        raise InputError(f"{target!r} has no state {outcome[:40]!r}.")
    space.tell(target, **lists, outcome=outcome)


def _open_sample(space: Workspace, given: Query) -> None:
    if (sample := given["sample"][-1]) not in SAMPLES:
        raise InputError(f"There is no sample {sample!r}. There are {', '.join(SAMPLES)}.")
    if sample != space.sample_id:
        space.open_sample(sample)


def _settings(given: Query, settings: Settings) -> Settings:
    changes = {
        name: _parsed(name, kind, given) for name, kind in _SETTINGS.items() if name in given
    }
    if order := given.get("order"):
        changes["order"] = order[0] if len(order) == 1 and order[0] in ORDERS else tuple(order)
    return replace(settings, **changes)


def _parsed(name: str, kind: type, given: Query) -> Any:
    try:
        value = kind(text := given[name][-1])
    except ValueError:
        raise InputError(f"{name} must be a number, not {text[:40]!r}.") from None
    if kind is int and abs(value) > LARGEST_NUMBER:
        raise InputError(f"{name} can be at most {LARGEST_NUMBER:,}.")
    return value
