"""A reload is a new session with the old address."""

import os
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from running import APP, labeled, open_file, text_of, visit
from streamlit.testing.v1 import AppTest

from sll_engine import Knowledge
from sll_engine.tables import ReadOptions
from sll_ui.shell import shelf

TABLE = b"a,b,c\n" + b"x,u,k\ny,v,k\nx,u,m\ny,v,m\n" * 20
LOST = "cannot be brought back"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(shelf.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


@pytest.fixture
def working(app):
    open_file(app, "mine.csv", TABLE, targets=("b",))
    return app.run()


def opened(address):
    tab = AppTest.from_file(APP, default_timeout=200)
    tab.query_params.update(address)
    tab.run()
    assert not tab.exception
    return tab


def space_of(tab):
    return tab.session_state["workspace"]


def forbid(tab, *arc):
    space = space_of(tab)
    space.change(settings=replace(space.settings, ess=4, knowledge=Knowledge(forbidden=[arc])))
    tab.run()


def test_a_reload_brings_back_everything(working):
    space = space_of(working)
    space.opening = replace(space.work, options=ReadOptions(separator=","))
    working.run()
    space.change(true_arcs=(("a", "b"),))
    space.view["compare.dags"] = True
    forbid(working, "a", "c")
    assert set(working.query_params) == {"work"}
    again = space_of(opened(opened(working.query_params).query_params))
    assert vars(again.snapshot()) == vars(space.snapshot())
    assert again.data.names == ("a", "b", "c")


def test_a_duplicate_goes_its_own_way_and_shares_the_table(working, folder):
    twin = opened(working.query_params)
    space_of(twin).change(targets=("c",))
    twin.run()
    forbid(working, "a", "c")
    first, second = (space_of(opened(tab.query_params)) for tab in (working, twin))
    assert (first.targets, first.settings.ess) == (("b",), 4)
    assert (second.targets, second.settings.ess) == (("c",), 1)
    assert len(list(folder.rglob("*.table"))) == 1


def test_a_sample_is_kept_only_when_its_link_would_lose_something(app, folder):
    assert "work" not in visit(app, "step").query_params
    assert not any(folder.iterdir())
    forbid(app, "tub", "lung")
    assert space_of(opened(app.query_params)).settings == space_of(app).settings
    edited = space_of(opened({**app.query_params, "target": "tub"}))
    assert (edited.targets, bool(edited.settings.knowledge)) == (("tub",), True)

    shelf.forget()  # as on another machine
    elsewhere = opened(app.query_params)
    assert "not kept on this machine" in text_of(elsewhere)
    assert (space_of(elsewhere).sample_id, space_of(elsewhere).settings.ess) == ("asia", 4)


def test_a_sample_with_its_target_cleared_stays_so(app):
    space_of(app).change(targets=())
    assert space_of(opened(app.run().query_params)).targets == ()


def test_a_network_of_ones_own_outlasts_a_reload_on_another_screen(app):
    app.switch_page("pages/learn.py")
    app.query_params.clear()
    app.query_params.update(lesson="build")
    built = {**space_of(app.run()).view, "build.rows": 200}
    visit(app, "data", **built)
    assert space_of(opened(app.query_params)).view == built


def test_a_chosen_sample_outlasts_a_reload_in_the_lessons(app):
    space_of(app).open_sample("child")
    assert space_of(opened(visit(app, "learn").query_params)).sample_id == "child"


def test_an_address_opens_no_later_table_and_a_replaced_table_is_deleted(working, folder):
    address = dict(working.query_params)
    open_file(working, "next.csv", TABLE.replace(b"x", b"z"))
    assert LOST in text_of(opened(address))
    assert [b"z" in path.read_bytes() for path in folder.rglob("*.table")] == [True]


def age(tab, folder):
    for path in folder.rglob("*.record"):
        os.utime(path, (0, time.time() - 8 * 86_400))


def damage(tab, folder):
    next(folder.rglob("*.record")).write_bytes(b"PK")


def guess(tab, folder):
    tab.query_params["work"] = f"{space_of(tab).keeper.key}"[:-4] + "../*"


def forget_by_command(tab, folder):
    (folder / "notes.txt").write_text("not the app's", "ascii")
    subprocess.run([sys.executable, "-m", "sll_engine", "app", "--forget"], check=True)
    assert [path.name for path in folder.iterdir()] == ["notes.txt"]


def forget_by_button(tab, folder):
    opened(tab.query_params)
    labeled(tab.button, "Forget").click().run()
    forbid(tab, "a", "c")
    assert not any(folder.iterdir())


@pytest.mark.parametrize("loss", [age, damage, guess, forget_by_command, forget_by_button])
def test_lost_work_is_reported_and_no_sample_takes_its_place(working, folder, loss):
    loss(working, folder)
    tab = opened(opened(working.query_params).query_params)
    assert LOST in text_of(tab)
    assert "ASIA" not in text_of(tab)
    labeled(tab.button, "Start over").click().run()
    assert "ASIA" in text_of(tab)
    assert "work" not in tab.query_params


@pytest.mark.parametrize("setting", ["off", "a file"])
def test_work_that_cannot_be_kept_goes_on_and_is_missed_at_a_reload(
    app, folder, monkeypatch, setting
):
    (folder / "file").touch()
    monkeypatch.setenv(shelf.FOLDER_VARIABLE, "off" if setting == "off" else str(folder / "file"))
    monkeypatch.setattr(shelf.platformdirs, "user_cache_path", lambda *_, **__: folder)
    open_file(app, "mine.csv", TABLE)
    assert "mine.csv" in text_of(app)
    assert ("a reload would lose it" in text_of(app)) == (setting != "off")
    assert LOST in text_of(opened(app.query_params))
    assert [path.name for path in folder.iterdir()] == ["file"]


@pytest.mark.parametrize(("limit", "value"), [("MOST_BYTES", 2500), ("MOST_RECORDS", 2)])
def test_the_oldest_work_makes_room(folder, monkeypatch, limit, value):
    monkeypatch.setattr(shelf, limit, value)
    keys = [shelf.TabKey.new(None, is_sample=False) for _ in range(4)]
    for key in keys:
        for path in folder.rglob("*.record"):
            os.utime(path, (0, path.stat().st_mtime - 60))
        shelf.store(key, b"record", "id", bytes(1000))
    assert [shelf.load(key) is not None for key in keys] == [False, False, True, True]
    assert len(list(folder.iterdir())) == 2


@pytest.mark.skipif(os.name == "nt", reason="Windows guards the user's whole profile instead")
def test_other_users_can_read_neither_the_files_nor_a_key(working, folder):
    key, paths = space_of(working).keeper.key, list(folder.rglob("*"))
    assert len(paths) == 3
    assert not any(path.stat().st_mode & 0o077 or key.own in str(path) for path in paths)
