"""What programs written against earlier releases rely on: names, paths, flags and pickles.

Links are held by tests/app/test_screens.py, and saved work by tests/app/test_saved_work.py.
"""

import gzip
import importlib
import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sll_engine
from sll_engine import SLL, read_table, sample_path
from sll_engine.tables.options import ReadOptions
from sll_ui.cli import main

RELEASED = Path(__file__).parent / "fixtures" / "20bc8e8"
SECOND = RELEASED.with_name("8f7a881")
SURFACES = [json.loads((each / "surface.json").read_text("utf-8")) for each in (RELEASED, SECOND)]


def run_module(*words):
    command = [sys.executable, "-m", *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def old():
    return pickle.loads((RELEASED / "results.pickle").read_bytes())


@pytest.fixture(scope="module")
def asia():
    return SLL(read_table(pd.read_csv(sample_path("asia"))[:600]))


@pytest.mark.parametrize("path", [path for each in SURFACES for path in each["modules"]])
def test_a_name_is_still_at_its_path(path):
    module, name = path.split(":")
    found = getattr(importlib.import_module(module), name)
    assert found is getattr(sll_engine, name, found)


@pytest.mark.parametrize(
    ("path", "parameters"), [item for each in SURFACES for item in each["parameters"].items()]
)
def test_a_callable_keeps_its_parameters_and_their_defaults(path, parameters):
    found = sll_engine
    for name in path.split("."):
        found = getattr(found, name)
    now = inspect.signature(found).parameters
    assert {name: repr(now[name].default) for name in parameters} == parameters
    assert [name for name in now if name in parameters] == list(parameters)


@pytest.mark.parametrize("command", SURFACES[-1]["flags"])
def test_a_command_keeps_its_flags(capsys, command):
    flags = [flag for each in SURFACES for flag in each["flags"].get(command, ())]
    assert main([command, "--help"]) == 0
    words = capsys.readouterr().out.replace(",", " ").split()
    assert set(flags) <= set(words)


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix)}
    if not isinstance(value, dict):
        return set()
    inner = {path for key, item in value.items() for path in key_paths(item, f"{prefix}{key}.")}
    return inner | {prefix + key for key in value}


@pytest.mark.parametrize(("command", "keys"), SURFACES[-1]["json"].items())
def test_a_command_keeps_its_json_keys(capsys, command, keys):
    assert main([*command.split(), "--json"]) == 0
    assert set(keys) <= key_paths(json.loads(capsys.readouterr().out))


def test_the_reader_keeps_its_options():
    assert set(SURFACES[-1]["reading options"]) <= set(ReadOptions().to_dict())


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_the_pickles_of_the_second_release_open_and_work():
    old = pickle.loads(gzip.decompress((SECOND / "results.pickle.gz").read_bytes()))
    mass = "Body Mass (g)"
    assert old["report"].to_dict() == sll_engine.report(old["data"], mass).to_dict()
    assert (
        old["report"].what_if({"Sex": "MALE"}).mean > old["report"].what_if({"Sex": "FEMALE"}).mean
    )
    assert (old["report on classes"].method, old["report on classes"].target) == ("sll", "Sex")
    assert "Sex" in old["report on classes"].to_html()
    assert {member.name for member in old["report members"]} == old["blanket"].members
    assert all("Member(" in repr(member) for member in old["report members"])
    assert old["forecast"].interval[0] < old["forecast"].mean < old["forecast"].interval[1]
    assert old["report prediction"].blanket.explained > 0.5
    assert old["prediction"].amount.blanket.explained > 0.5
    assert old["explanation"].other == "Island"
    assert old["network"].dag.has_node(mass)
    assert all(mass in call.nodes for call in old["trace"].calls if call.target == mass)
    assert old["members"].repeats == old["edges"].repeats == 2
    assert "Sex" in old["selector"].get_feature_names_out()
    assert "method" in old["selector"].get_params()


def test_the_modules_that_run():
    printed = run_module("sll_engine", "blanket", "sample:asia", "-t", "lung", "--json")
    assert json.loads(printed) == {
        "targets": {"lung": {"neighbors": ["either", "smoke"], "spouses": ["tub"]}}
    }
    assert run_module("sll_engine.warmup") == ""


def test_pickled_results_open_and_agree_with_new_ones(old, asia):
    assert old["blanket"] == asia.markov_blanket("lung")
    assert old["call"] == asia.optimal_network(["lung", "smoke", "either"])
    assert old["explanation"].call == asia.explain("lung", "xray").call
    assert old["networks"]["sll+g"].steps == asia.network("sll+g").steps
    assert set(old["networks"]["sll+c"].dag.edges) == set(asia.network("sll+c").dag.edges)
    assert old["networks"]["sll+r"].steps[0].probability > 0.5
    for then, now in zip(old["trace"].calls, asia.trace("lung").calls, strict=True):
        assert (then.nodes, then.arcs, then.after) == (now.nodes, now.arcs, now.after)
    assert all(call.nodes for call in old["trace with GES"].calls)
    assert old["members"].repeats == old["edges"].repeats == 2
    assert old["prediction"].blanket.accuracy > old["prediction"].no_columns.accuracy
    assert old["knowledge"].tiers == (("smoke",), ("lung",))


@pytest.mark.parametrize("score", ["bdeu", "bic"])
def test_a_pickled_table_can_be_learned_from(old, asia, score):
    assert old["data"].to_frame().equals(asia.data.to_frame())
    assert "either" in SLL(old["data"], score=score).neighbors("lung")


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_a_pickled_selector_transforms_and_fits_again(asia):
    from sklearn.base import clone

    selector = pickle.loads((RELEASED / "selector.pickle").read_bytes())
    X = asia.data.to_frame()
    y, members = X.pop("lung"), asia.markov_blanket("lung").members
    assert selector.transform(X).shape == (600, len(members))
    assert set(selector.get_feature_names_out()) == members
    assert set(clone(selector).fit(X, y).get_feature_names_out()) == members
