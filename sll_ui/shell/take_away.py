"""Taking results away: downloads, "Show as Python" and saving the whole piece of work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import streamlit as st

from sll_engine.formats import EXTENSION, Export, save_work
from sll_engine.settings import Settings
from sll_ui.drawing.bundle import offline_page
from sll_ui.shell import shelf
from sll_ui.shell.shelf import Keeper
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


@contextmanager
def export_menu(space: Workspace, bar: DeltaGenerator, python: Sequence[str]) -> Iterator[None]:
    """A menu for the screen to put its downloads in. `python` follows the lines that make `sll`."""
    with bar.popover("Export"), st.container(width=520):
        yield
        save_button(space)
        st.markdown("**Show as Python**")
        st.code(python_lines(space, python), wrap_lines=True)


def downloads(
    title: str, stem: str, formats: Mapping[str, str], export: Callable[[str], Export]
) -> None:
    """A button for each format. A file is made only when it is asked for."""
    with st.container(horizontal=True, vertical_alignment="center"):
        say(title)
        for format, label in formats.items():
            download(label, f"{stem}.{format}", lambda format=format: export(format).content)  # type: ignore[misc]


def download(label: str, file_name: str, content: bytes | Callable[[], bytes], **more: Any) -> None:
    st.download_button(
        label, content, file_name, key=f"download {file_name}", on_click="ignore", **more
    )


def page_download(
    title: str, stem: str, payload: Callable[[], Mapping[str, Any]], heading: str
) -> None:
    downloads(
        title, stem, {"html": "HTML"}, lambda _: Export(offline_page(payload(), heading), "html")
    )


def save_button(space: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        say("The table and all your choices, as one file to upload later")
        name = f"{Path(space.work.name).stem}.{EXTENSION}"
        download("Save work", name, lambda: save_work(space.snapshot()))
    _kept_copy(space.keeper)


def _kept_copy(keeper: Keeper) -> None:
    if keeper.key is None or keeper.problem or not shelf.is_enabled():
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if keeper.is_forgotten:
            say("Nothing of this work is kept on disk, so a reload will lose it.", "quiet")
            st.button("Keep it again", on_click=keeper.resume)
        else:
            say(
                f"A copy stays on this machine for {shelf.MOST_DAYS} days, so that a reload brings "
                "it back. Only this tab's address opens it.",
                "quiet",
            )
            st.button("Forget the copy", on_click=keeper.forget)


def python_lines(space: Workspace, more: Sequence[str]) -> str:
    reading = [repr(space.work.name), *keyword_texts(space.work.options.as_keywords())]
    imports = "SLL, Knowledge, read_table" if space.settings.knowledge else "SLL, read_table"
    lines = [f"from sll_engine import {imports}", ""]
    if space.sample_id:
        lines[0] += ", sample_path"
        reading[0] = f"sample_path({space.sample_id!r})"
    lines += [f"data = read_table({', '.join(reading)})", f"sll = {learner_text(space.settings)}"]
    return "\n".join([*lines, *more])


def learner_text(settings: Settings) -> str:
    return f"SLL({', '.join(['data', *keyword_texts(settings.changes())])})"


def learner_name(space: Workspace, settings: Settings) -> str:
    return "sll" if settings == space.settings else learner_text(settings)


def keyword_texts(keywords: Mapping[str, Any]) -> list[str]:
    return [f"{name}={value!r}" for name, value in keywords.items()]
