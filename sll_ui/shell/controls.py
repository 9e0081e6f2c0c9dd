"""Widgets whose values live in the workspace, so that they outlast a page switch and are saved."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Literal

import streamlit as st

from sll_engine import InputError
from sll_ui.shell.streamlit_internals import release_upload
from sll_ui.shell.workspace import workspace


def bound(name: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """Keywords for a widget that shows `value` and hands each edit to `store`.

    If `store` refuses the edit, the page says why and the widget goes back.

    The widget is replaced when something else has changed its value. A progress bar's poll sends
    every widget's value as the browser last knew it, and a late one would pass for an edit.
    """
    state, count = st.session_state, f"{name} replacements"
    key = f"{name} {state[count]}" if count in state else name
    if state.get(key, value) != value:
        state[count] = state.get(count, 0) + 1
        key = f"{name} {state[count]}"

    def on_change() -> None:
        if key not in st.session_state:  # the widget left the page while its edit was under way
            return
        try:
            store(st.session_state[key])
        except InputError as error:
            workspace().messages.append(str(error))

    state[key] = value
    return {"key": key, "on_change": on_change}


def viewed(name: str, default: Any, is_valid: Callable[[Any], bool] = lambda _: True) -> Any:
    """A screen's choice. It may come from a saved file or an earlier table, so it is checked."""
    value = workspace().view.get(name, default)
    return value if type(value) is type(default) and is_valid(value) else default


def remembered(
    name: str, default: Any, is_valid: Callable[[Any], bool] = lambda _: True
) -> dict[str, Any]:
    return bound(name, viewed(name, default, is_valid), lambda value: remember(name, value))


def remember(name: str, value: Any) -> None:
    space = workspace()
    space.view[name] = value
    space.keep()  # a fragment's run does not pass through `run_screen`


def switch(label: str, name: str, options: Mapping[str, str], **more: Any) -> str:
    """One of a few options, side by side. `options` maps each value to its title."""
    keywords = remembered(name, next(iter(options)), options.__contains__)
    more.setdefault("label_visibility", "collapsed")
    return str(
        st.segmented_control(
            label, list(options), required=True, format_func=options.__getitem__, **keywords, **more
        )
    )


def pick(
    label: str, name: str, options: Sequence[str], default: str | None = None, **more: Any
) -> str:
    """One of many. A select box shows its options as plain text, so they may be users' names."""
    keywords = remembered(name, options[0] if default is None else default, options.__contains__)
    return str(st.selectbox(label, options, **keywords, **more))


def toggle(label: str, name: str, default: bool = False, **more: Any) -> bool:
    return st.toggle(label, **remembered(name, default), **more)


def number(label: str, name: str, default: int, low: int, high: int, **more: Any) -> int:
    keywords = remembered(name, default, lambda value: low <= value <= high)
    return int(st.number_input(label, low, high, **keywords, **more))


def asked(label: str, request: Hashable, type: Literal["primary", "tertiary"] = "primary") -> bool:
    """A button that stays pressed for as long as the table, the settings and the request stay."""
    space, key = workspace(), f"asked {label}"
    whole = (space.edition, space.settings, request)
    is_asked: bool = st.session_state.get(key) == whole
    if not is_asked:
        st.button(label, type=type, on_click=st.session_state.update, args=[{key: whole}])
    return is_asked


def release(label: str) -> None:
    """Undo the press of an `asked` button."""
    del st.session_state[f"asked {label}"]


def uploader(label: str, name: str, take: Callable[[str, bytes], object], **more: Any) -> None:
    """Hands a file's name and content to `take`, and is then empty again for the next."""
    count = f"{name} uploads"
    key = f"{name} upload {st.session_state.setdefault(count, 0)}"

    def on_change() -> None:
        if (file := st.session_state.get(key)) is None:
            return
        st.session_state[count] += 1
        release_upload(file)
        take(file.name, file.getvalue())

    st.file_uploader(label, key=key, on_change=on_change, **more)
