"""What one browser tab is working on. Every screen reads it, so it survives a page switch."""

from __future__ import annotations

import gc
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import streamlit as st

from sll_engine import InputError, Knowledge
from sll_engine.data import SAMPLES
from sll_engine.formats import EXTENSION, Work, open_work
from sll_engine.settings import Settings
from sll_engine.tables import Dataset, ReadOptions
from sll_ui import given_file
from sll_ui.shell.jobs import Jobs
from sll_ui.shell.own_network import OPEN_RECIPE, NetworkRecipe, built_work
from sll_ui.shell.shelf import PARAMETER, Keeper

if TYPE_CHECKING:
    from sll_engine import SLL

FIRST_SAMPLE = "asia"
KEPT_LEARNERS = 3
LARGE_CELLS = 1_000_000
TOLD = "told"  # in `view`: by target, what the user has said of other columns and of the outcome
TOLD_LISTS = ("before", "after", "adjust")
# How names in `view` start: those that a screen's link carries too, and those that outlast a table.
_IN_LINKS = (
    *("step.", "learn.lesson", "learn.page", "learn.draw", "map.method", "why."),
    *("compare.left", "compare.right", "compare.view", "compare.chosen", "compare.rows"),
    *("compare.dags", "compare.nearby", "compare.built", "compare.jump", "compare.step."),
)
_TABLE_FREE = ("learn.", "build.", "experiment.")


class Workspace:
    """`work` is what the user chose, and `data` its table.

    A new file or new reading options wait in `opening` until they have been read, and go to
    `refused` if they cannot be. So a bad file never costs the work that is open.
    """

    def __init__(self) -> None:
        self.jobs = Jobs()  # on this table
        self.other_jobs = Jobs()  # lessons and experiments, which have data of their own
        self.opening: Work | None = None
        self.refused: tuple[Work, str] | None = None
        self.messages: list[str] = []  # errors, shown once
        self.notes: list[str] = []
        self.links: deque[dict[str, list[str]]] = deque(maxlen=20)  # followed or written
        self.link: dict[str, list[str]] = {}  # just followed, for the screen to read its own part
        self.edition = 0
        self._was_large = False
        self.view: dict[str, Any] = {}
        self.keeper = Keeper()
        self.has_table = True  # but not while the one that the address names is missing
        self.open_sample(FIRST_SAMPLE)
        self.is_chosen = False

    def open_sample(self, sample_id: str) -> None:
        work = _sample_work(sample_id)
        self.adopt(work, work.read())

    def open_network(self, recipe: str) -> None:
        work = built_work(recipe)
        self.adopt(work, work.read())

    def offer_sample(self, sample_id: str) -> None:
        """A screen's own best sample, unless the user has chosen a table or worked on this one.

        Call it right after `open_screen`, which follows the link, and before anything is shown.
        """
        if self.is_chosen or self.opening or self.refused or self.sample_id == sample_id:
            return
        work = replace(_sample_work(sample_id), view=self.view)
        self.adopt(work, work.read())
        self.is_chosen = False

    def keep_table(self) -> None:
        """The user means the open table: no screen may offer another in its place."""
        self.is_chosen = True

    def open_file(self, name: str, content: bytes) -> None:
        """A table, or a saved piece of work."""
        self.keep_table()
        try:
            is_saved = name.lower().endswith(f".{EXTENSION}")
            self.opening = open_work(content) if is_saved else Work(name, content)
        except InputError as error:
            self.messages.append(f"{name}: {error}")

    def restore(self, key: str) -> None:
        """What the tab with this key in its address was working on."""
        if (work := self.keeper.restore(key)) is not None:
            view = dict(work.view)
            self.links.extend(view.pop("links", ()))  # the view says more than its link
            self.opening, self.has_table = replace(work, view=view), False
        elif self.keeper.key and self.keeper.key.is_sample:
            self.notes.append(
                "This address also names choices that are not kept on this machine, such as prior "
                "knowledge. You see the rest."
            )
        else:
            self.has_table = False

    def keep(self, *, is_in_address: bool = True) -> None:
        """Put the work on the shelf, unless the address says all that there is to say."""
        if not self.has_table:
            return
        plain = self._linked_work()
        is_due = not (plain and self._is_plain(plain) and (is_in_address or not self.is_chosen))
        view = {**self.view, "links": list(self.links)[-1:]}
        self.keeper.keep(self.work, view, is_sample=plain is not None, is_due=is_due)

    def _linked_work(self) -> Work | None:
        """What a link to the open table opens, if a link can name it."""
        if sample := self.sample_id:
            return _sample_work(sample)
        return built_work(recipe) if (recipe := self.recipe) else None

    def _is_plain(self, plain: Work) -> bool:
        work = self.work
        # A network of one's own is too much work to lose on another screen, whose link lacks it.
        has_network = bool(self.links) and "arcs" in self.links[-1]
        has_network |= NetworkRecipe.in_view(self.view).text() == self.recipe
        linked = (*_IN_LINKS, OPEN_RECIPE, *["build."] * has_network)
        if all(self.targets[:1] == (name,) for name in self._all_told()):
            linked += (TOLD,)
        options = linked_options(work.options, plain.options)
        return (
            (work.options, work.true_arcs) == (options, plain.true_arcs)
            and bool(work.targets)
            and not work.settings.knowledge
            and all(name.startswith(linked) for name in self.view)
        )

    def adopt(self, work: Work, data: Dataset) -> None:
        self.keep_table()
        self.jobs.clear()
        lasting = {name: v for name, v in self.view.items() if name.startswith(_TABLE_FREE)}
        self.work, self.data, self.view = work.as_read(data), data, dict(work.view or lasting)
        self.has_table = True
        self.opening = self.refused = None
        self.edition += 1
        self._learners: dict[Settings, SLL] = {}
        self._lock = threading.Lock()
        if self._was_large:
            gc.collect()  # the last table's learners hold it in cycles
        self._was_large = data.codes.size > LARGE_CELLS

    def change(self, **changes: Any) -> None:
        """Other targets, settings or true arcs for the same table."""
        if any(getattr(self.work, name) != value for name, value in changes.items()):
            self.keep_table()
            self.work = replace(self.work, **changes)

    def reread(self, work: Work | None = None, /, **changes: Any) -> None:
        """Read the open table again, or that of `work`, with these reading options changed."""
        work = work or self.snapshot()
        options = replace(work.options, **changes)
        if options.transpose != work.options.transpose:
            options = options.without_columns()
        self.opening = replace(work, options=options)

    def snapshot(self) -> Work:
        return replace(self.work, view=dict(self.view))

    @property
    def sample_id(self) -> str | None:
        name, content = Path(self.work.name).stem, self.work.content
        return name if name in SAMPLES and content == _sample_bytes(name) else None

    @property
    def recipe(self) -> str | None:
        """Of the built network that the open table was drawn from. A saved view may be wrong."""
        with suppress(InputError):
            if isinstance(text := self.view.get(OPEN_RECIPE), str):
                return text if built_work(text).content == self.work.content else None
        return None

    @property
    def title(self) -> str:
        return SAMPLES[self.sample_id].title if self.sample_id else self.work.name

    def tell(self, target: str, **said: list[str] | str | None) -> None:
        """Replace some of what `told` gives for this target."""
        self.keep_table()
        everything = self._all_told()
        own = everything.pop(target, {})
        for keyword in said.keys() & set(TOLD_LISTS):
            waiting = [name for name in _names(own, keyword) if name not in self.data.names]
            said[keyword] = [*(said[keyword] or ()), *waiting]
        if own := {keyword: value for keyword, value in (own | said).items() if value}:
            everything[target] = own
        self.view.pop(TOLD, None)
        if everything:
            self.view[TOLD] = everything

    def _all_told(self) -> dict[str, dict[str, Any]]:
        """A saved view may hold anything."""
        stored = self.view.get(TOLD)
        entries = stored.items() if isinstance(stored, dict) else ()
        return {target: own for target, own in entries if isinstance(own, dict)}

    # A column that is set aside drops out of these four, and comes back when it is used again.

    def told(self, target: str) -> dict[str, Any]:
        """The keywords of `report` that the user has given for this target."""
        own, others = self._all_told().get(target, {}), set(self.data.names) - {target}
        said = {key: [name for name in _names(own, key) if name in others] for key in TOLD_LISTS}
        if own.get("outcome") in self.data.states[self.data.index(target)]:
            said["outcome"] = own["outcome"]
        return {keyword: value for keyword, value in said.items() if value}

    @property
    def targets(self) -> tuple[str, ...]:
        return tuple(name for name in self.work.targets if name in self.data.names)

    @property
    def truth(self) -> nx.DiGraph | None:
        if self.work.true_arcs is None:
            return None
        dag = nx.DiGraph()
        dag.add_nodes_from(self.data.names)
        dag.add_edges_from([arc for arc in self.work.true_arcs if all(v in dag for v in arc)])
        return dag

    @property
    def settings(self) -> Settings:
        settings, used = self.work.settings, set(self.data.names)
        known, order = settings.knowledge, settings.order
        knowledge = Knowledge(
            forbidden=filter(used.issuperset, known.forbidden),
            required=filter(used.issuperset, known.required),
            tiers=[[name for name in tier if name in used] for tier in known.tiers],
        )
        order = order if isinstance(order, str) else tuple(v for v in order if v in used)
        return replace(settings, knowledge=knowledge, order=order)

    def learner_maker(self, settings: Settings) -> Callable[[], SLL]:
        """For a job to call on its own thread. It stays tied to the table that is open now."""
        data, learners, lock = self.data, self._learners, self._lock

        def learner() -> SLL:
            from sll_engine import SLL  # the first screen must not wait for Numba

            with lock:
                kept = learners.pop(settings, None)
                learners[settings] = kept or SLL(data, **settings.as_keywords())
                for oldest in list(learners)[:-KEPT_LEARNERS]:
                    del learners[oldest]
                return learners[settings]

        return learner


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = space = Workspace()
        names_a_table = "sample" in st.query_params or "network" in st.query_params
        if key := st.query_params.get(PARAMETER):
            space.restore(key)
        elif (key := st.query_params.get(given_file.PARAMETER)) and not names_a_table:
            _open_given_file(space, key)
    current: Workspace = st.session_state["workspace"]
    return current


def _open_given_file(space: Workspace, key: str) -> None:
    if (path := given_file.take(key)) is None:
        space.messages.append("This address opens no file now. Use the one that sll app printed.")
        return
    try:
        space.open_file(path.name, path.read_bytes())
    except OSError as error:
        space.messages.append(f"{path} cannot be read: {error.strerror}.")


def linked_options(options: ReadOptions, plain: ReadOptions) -> ReadOptions:
    """`plain`, with the part of `options` that a link carries."""
    kinds = tuple(entry for entry in options.kinds if entry[1] == "category")
    use = tuple(name for name in plain.use if name not in options.skip)
    design = {name: getattr(options, name) for name in ("groups", "time", "independent")}
    return replace(plain, skip=options.skip, use=use, kinds=kinds, **design)


def _names(own: dict[str, Any], keyword: str) -> list[str]:
    names = own.get(keyword)
    return list(map(str, names)) if isinstance(names, list) else []


@cache
def _sample_work(sample_id: str) -> Work:
    sample = SAMPLES[sample_id]
    arcs = None if sample.truth is None else tuple(sample.truth.edges)
    return Work(
        sample.path.name, _sample_bytes(sample_id), targets=(sample.target,), true_arcs=arcs
    )


@cache
def _sample_bytes(sample_id: str) -> bytes:
    return SAMPLES[sample_id].path.read_bytes()
