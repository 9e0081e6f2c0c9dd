import io
import json
import random
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from running import labeled, text_of

from sll_engine import SLL, InputError, Knowledge
from sll_engine.formats import saved_work
from sll_engine.formats.saved_work import Work, open_work, save_work
from sll_engine.settings import Settings
from sll_engine.tables import reader
from sll_engine.tables.columns import binning, kinds, variables
from sll_engine.tables.decisions import Decisions
from sll_engine.tables.io import workbooks
from sll_engine.tables.layout import stray_rows
from sll_engine.tables.options import ReadOptions

VERSION_1 = (Path(__file__).parent / "version1.sllwork").read_bytes()
RELEASED = Path(__file__).parents[1] / "fixtures" / "20bc8e8"  # saved by that commit
PLANTS = ("plot", "wet", "height", "vigor")


def released(name):
    return open_work((RELEASED / f"{name}.sllwork").read_bytes())


def assert_same(data, other):
    assert (data.names, data.states, data.kinds) == (other.names, other.states, other.kinds)
    assert np.array_equal(data.codes, other.codes)


def with_manifest(**changes):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(VERSION_1)) as old, zipfile.ZipFile(buffer, "w") as new:
        new.writestr("work.json", json.dumps(json.loads(old.read("work.json")) | changes))
        new.writestr("table", old.read("table"))
    return buffer.getvalue()


def test_a_file_of_format_version_1_opens_whole():
    work = open_work(VERSION_1)
    assert work.name == "Größe.csv"
    assert work.options == ReadOptions(
        separator=";", skip=["note"], binned={"age": [30, 60]}, weights="n"
    )
    knowledge = Knowledge(
        required=[("age", "Größe")], forbidden=[("ill", "Größe")], tiers=[["age"], ["ill"]]
    )
    assert work.settings == Settings(
        ess=2.5, order=("ill", "age"), spouse_rule="confirmed", knowledge=knowledge
    )
    assert work.targets == ("ill",)
    assert work.true_arcs == (("age", "Größe"), ("age", "ill"))
    assert work.view == {"step.call": 2, "compare.view": "overlay", "map.method": "sll"}
    data = work.read()
    assert (data.names, len(data.states[0]), data.weights.sum()) == (
        ("age", "Größe", "ill"),
        3,
        160,
    )
    assert "age" in SLL(data, **work.settings.as_keywords()).neighbors("ill")


@pytest.mark.parametrize(
    ("name", "rows", "names", "said"),
    [
        ("clean", 48, PLANTS, []),
        ("units-and-total", 48, PLANTS, []),
        ("questions", 48, PLANTS, ["misread rows under the table"]),
        ("spanning-title", 48, ("plot", "Plant", "column_3", "vigor"), ["misread", "'Plant: wet'"]),
        (
            "hashes",
            48,
            ("slope", "no", "56.6", "high"),
            ["misread rows that start with #", "keep the names"],
        ),
        ("arff", 48, tuple(f"column_{k}" for k in "1234"), ["misread", "keep the names"]),
        ("missing", 48, PLANTS, ["misread marks for missing values; codes for missing"]),
        ("postal-codes", 48, (*PLANTS, "zip"), ["names 'zip', which this release would set"]),
        ("on-the-codebook", 4, ("column", "meaning"), ["seem to be in 'plants'"]),
        ("no-target-on-the-codebook", 48, PLANTS, ["misread the choice of sheet"]),
    ],
)
def test_version_1_is_corrected_aloud_and_keeps_the_columns_that_it_names(name, rows, names, said):
    work = released(name)
    data = work.read()
    assert (data.n_rows, data.names) == (rows, names)
    assert set(work.targets) <= set(names)
    notes = [note for note in data.notes if "release" in note]
    assert all(words in note for words, note in zip(said, notes, strict=True))
    for again in work, work.as_read(data):
        assert_same(open_work(save_work(again)).read(), data)


def test_the_app_keeps_what_version_1_needs_when_an_option_changes(app):
    space = app.session_state["workspace"]
    space.open_file("old.sllwork", (RELEASED / "spanning-title.sllwork").read_bytes())
    app.run()
    assert "earlier release" in text_of(app)
    labeled(app.number_input, "Bins for numbers and dates").set_value(4).run()
    assert (space.work.options.bins, space.targets) == (4, ("Plant",))
    assert space.work.decisions.options == space.work.options


def test_a_file_of_format_version_2_opens_whole():
    work = open_work((Path(__file__).parent / "version2.sllwork").read_bytes())
    data = work.read()
    assert (work.targets, work.view) == (("vigor",), {"step.call": 2})
    assert (data.n_rows, data.names) == (48, PLANTS)
    assert data.kinds == ("ordered", "category", "amount", "ordered")
    assert data.states[0] == ("valley", "slope", "ridge")
    assert not any("otherwise" in note for note in data.notes)


def second_release(name):
    return open_work((RELEASED.with_name("8f7a881") / f"{name}.sllwork").read_bytes())


def assert_whole(work, data):
    [(other, target)] = work.true_arcs
    assert (work.targets, work.view, work.settings.ess) == ((target,), {"step.call": 1}, 2)
    assert work.settings.knowledge == Knowledge(forbidden=[(target, other)])
    assert {target, other} <= set(data.names)
    again = open_work(save_work(work.as_read(data))).read()
    assert_same(again, data)
    assert not any(note.code == "saved work" for note in again.notes)


def test_version_2_that_reads_the_same_needs_no_note():
    data = (work := second_release("clean")).read()
    assert_whole(work, data)
    assert Decisions.of(data) == work.decisions
    assert not any(note.code == "saved work" for note in data.notes)


@pytest.mark.parametrize("name", ["unlike-units", "index", "counts", "german", "levels", "schema"])
def test_version_2_is_held_to_its_record_until_one_click(name):
    data = (work := second_release(name)).read()
    assert_whole(work, data)
    assert Decisions.of(data).columns == work.decisions.columns
    offer = data.file.suggestions[0]
    assert replace(work.as_read(data).options, **offer.changes) == work.options


@pytest.mark.parametrize(
    ("name", "corrected"),
    [
        ("units", "'height'"),
        ("centuries", "'born'"),
        ("stay", "'stay'"),
        ("ages", "'age'"),
        ("garbled", "'GrÃ¶ÃŸe'"),
        ("dates-and-states", "'zone', 'seen'"),
        ("row-weights", "'wet', 'height'"),
    ],
)
def test_what_version_2_misread_is_corrected_aloud(name, corrected):
    data = (work := second_release(name)).read()
    assert_whole(work, data)
    assert f"reads {corrected} otherwise" in data.notes[0]
    fresh = reader.read_table(work.content)
    assert set(data.states) <= set(fresh.states)


def test_options_that_would_now_be_refused_do_not_keep_work_shut():
    work = second_release("unlike-units")
    options = ReadOptions(use=["height"])
    work = replace(work, options=options, decisions=replace(work.decisions, options=options))
    assert Decisions.of(work.read()).columns == work.decisions.columns


def test_version_3_keeps_the_options_that_it_added():
    options = ReadOptions(groups="wet", time="day", date_parts=["day"], measurement_levels=False)
    saved = save_work(Work("t.csv", second_release("clean").content, options))
    assert json.loads(zipfile.ZipFile(io.BytesIO(saved)).read("work.json"))["version"] == 3
    data = (work := open_work(saved)).read()
    assert (work.options, data.design.groups, data.names[-1]) == (options, "wet", "day (month)")
    assert not any(note.code == "saved work" for note in data.notes)


OTHER_READERS = [
    ("questions", [(stray_rows, "count_further_headers", lambda *_: 0)]),
    ("questions", [(stray_rows, "_count_footers", lambda *_: 7)]),
    ("questions", [(kinds, "ranks_of", lambda _: None)]),
    ("questions", [(m, "quantile_cuts", lambda *_: [5]) for m in (binning, variables)]),
    ("missing", [(reader, "with_missing_codes", lambda meaning, _: meaning)]),
    ("postal-codes", [(variables, "is_named_like_a_code", lambda _: False)]),
    ("spanning-title", [(stray_rows, "absorb", lambda *_: None)]),
    ("on-the-codebook", [(workbooks, "_is_about", lambda *_: False)]),
]


@pytest.mark.parametrize(("name", "changes"), OTHER_READERS)
def test_a_reader_that_guesses_otherwise_is_held_to_the_record(monkeypatch, name, changes):
    work = Work(name, released(name).content)
    then, saved = work.read(), save_work(work)
    assert open_work(saved).read().notes == then.notes
    for change in changes:
        monkeypatch.setattr(*change)
    with pytest.raises(AssertionError):
        assert_same(work.read(), then)
    opened = open_work(saved)
    assert_same(data := opened.read(), then)
    assert "read as when the work was saved" in data.notes[0]
    assert_same(reader.read_table(work.content, **opened.as_read(data).options.as_keywords()), then)


def test_what_cannot_be_read_as_it_was_is_named(monkeypatch):
    saved = save_work(Work("t.csv", released("clean").content))
    monkeypatch.setattr(variables, "tidy", str.upper)
    assert "reads 'plot', 'wet', 'vigor' otherwise" in open_work(saved).read().notes[0]


def test_a_small_file_cannot_fill_the_memory_but_own_work_always_opens(monkeypatch):
    work = Work("t.csv", b"a,b\n" + b"0,1\n1,0\n" * 100_000)
    tight = save_work(work)
    monkeypatch.setitem(saved_work.ANY_RATIO_BYTES, "table", 1000)
    with pytest.raises(InputError, match="over 100 times its size"):
        open_work(tight)
    assert open_work(save_work(work)).content == work.content


def test_saving_and_opening_changes_nothing():
    work = open_work(VERSION_1)
    for kept in work, work.as_read(work.read()):
        assert vars(open_work(save_work(kept))) == vars(kept)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 4}, "newer release"),
        ({"format": "other"}, "not a saved piece of work"),
        ({"settings": {"ess": -1}}, "ess must be"),
        ({"settings": []}, "cannot be read|damaged"),
        ({"true_arcs": [["a", "b"], ["b", "a"]]}, "cycle"),
        ({"targets": 5}, "damaged"),
    ],
)
def test_a_bad_manifest_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        open_work(with_manifest(**changes))


def test_a_file_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setitem(saved_work.MOST_BYTES, "table", 10)
    with pytest.raises(InputError, match="unpacks to more than"):
        open_work(VERSION_1)


def test_damage_gives_a_message_or_the_same_table():
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        content = bytearray(VERSION_1[: rng.choice([None, None, rng.randrange(1, len(VERSION_1))])])
        content[rng.randrange(len(content))] = rng.randrange(256)
        try:
            assert open_work(bytes(content)).content == open_work(VERSION_1).content
        except InputError:
            refused += 1
    assert refused > 750
