"""One tab's work on the shelf: when it is written, and under which key."""

from __future__ import annotations

import secrets
from dataclasses import replace

from sll_engine import InputError
from sll_engine.formats import Work, open_work, save_work
from sll_ui.shell import shelf
from sll_ui.shell.shelf import TabKey

PARAMETER = "work"


class Keeper:
    """`key` goes in the address. It is there even if nothing could be written, so that a reload
    knows that something is missing.

    Restored work goes on under a new key, so that a duplicated tab never overwrites its original.
    So does another table, so that an address that was passed on never opens a later one.
    """

    def __init__(self) -> None:
        self.key: TabKey | None = None
        self.problem: str | None = None  # why the work is not kept
        self.is_forgotten = False
        self._relative: TabKey | None = None
        self._is_own_key = False
        self._table: tuple[str, bytes | None] = ("", None)
        self._written: tuple[Work, str] | None = None

    def restore(self, text: str) -> Work | None:
        self.key = TabKey.parse(text)
        if (found := shelf.load(self.key)) is None:
            return None
        record, table_id, content = found
        try:
            work = replace(open_work(record), content=content)
        except InputError:
            return None
        self._relative, self._table = self.key, (table_id, content)
        return work

    def keep(self, work: Work, view: dict[str, object], *, is_sample: bool, is_due: bool) -> None:
        """Once it has been due, a table's work is written at every change."""
        if work.content != self._table[1]:
            if self.key and self._is_own_key:
                shelf.discard(self.key)
            self.key, self.problem, self.is_forgotten, self._written = None, None, False, None
            self._table, self._is_own_key = (secrets.token_hex(8), work.content), False
        self._table = (self._table[0], work.content)  # the same object next time, quick to compare
        if self.is_forgotten or not (is_due or self.key):
            return
        if not (self.key and self._is_own_key):
            self.key = self._relative = TabKey.new(self._relative, is_sample=is_sample)
            self._is_own_key = True
        if shelf.is_enabled() and self._written != (state := (work, repr(view))):
            self._written = state
            self._write(self.key, replace(work, view=view))

    def forget(self) -> None:
        try:
            if self.key:
                shelf.forget(self.key)
            self.is_forgotten, self.problem, self._written = True, None, None
        except OSError as error:
            self.problem = f"The kept copy in {shelf.folder()} was not deleted: {error.strerror}."

    def resume(self) -> None:
        self.is_forgotten = False

    def _write(self, key: TabKey, work: Work) -> None:
        try:
            shelf.store(key, save_work(replace(work, content=b"")), self._table[0], work.content)
            self.problem = None
        except OSError as error:
            self.problem = (
                f"This work cannot be kept in {shelf.folder()} ({error.strerror}), so a reload "
                "would lose it. Use Save work."
            )
