"""explain, bootstrap, predict, experiment, and pictures by --output."""

import json
import subprocess
import sys

import pytest
from PIL import Image

from sll_engine import SLL, Progress, cross_validate, read_table, sample_path
from sll_engine.analysis import experiments
from sll_engine.analysis.experiments import Measurement
from sll_engine.data.samples import load_network
from sll_engine.runtime.cluster import Workers
from sll_ui.cli import main


@pytest.fixture
def sll(capsys):
    def run(*words, status=0):
        assert main(list(map(str, words))) == status
        captured = capsys.readouterr()
        return captured.err if status else captured.out

    return run


@pytest.fixture(scope="module")
def asia():
    return SLL(read_table(sample_path("asia")))


def test_explain(sll, asia):
    why = asia.explain("lung", "xray")
    answer = json.loads(sll("explain", "sample:asia", "lung", "xray", "--json"))
    assert (answer["margin"], answer["call"], answer["explained_by"]) == (
        why.margin,
        why.call,
        ["either"],
    )
    assert why.sentence in sll("explain", "sample:asia", "lung", "xray")
    assert "Did you mean 'xray'" in sll("explain", "sample:asia", "lung", "xrays", status=2)


def test_bootstrap_and_predict(sll, asia, tmp_path):
    assert "either  100%" in sll(
        "bootstrap", "sample:asia", "-t", "lung", "--repeats", 4, "-o", tmp_path / "b.csv"
    )
    assert (tmp_path / "b.csv").read_text("utf-8").startswith("target,member,share")
    answer = json.loads(sll("predict", "sample:asia", "-t", "dysp", "--json"))
    assert answer["blanket"] == cross_validate(asia, "dysp").blanket._asdict()


def test_report_predict_and_bootstrap_with_the_recommended_learner(sll, tmp_path):
    table = ("sample:penguins", "-t", "Body Mass (g)", "--skip", "Comments")
    command = [sys.executable, "-m", "sll_engine", "report", *table, "-o", tmp_path / "r.html"]
    answer = json.loads(subprocess.check_output([*command, "--json"]))
    members = {member["name"]: member for member in answer["members"]}
    assert (answer["method"], answer["score"]) == ("sll+r", "mixed")
    assert (members["Flipper Length (mm)"]["trend"], members["Sex"]["trend"]) == ("up", None)
    assert "skip=[&#39;Comments&#39;]" in (tmp_path / "r.html").read_text("utf-8")
    tested = json.loads(sll("predict", *table, "--recommended", "--json"))["amount"]["blanket"]
    averaged_over_splits = answer["prediction"]["blanket"]["explained"]
    assert tested["explained"] == pytest.approx(averaged_over_splits, abs=0.02)
    assert "Sex" in sll("bootstrap", *table, "--recommended", "--repeats", 2)
    assert "lung is linked" in sll("report", "sample:asia", "-t", "lung", "--method", "sll")


def test_blankets_by_another_method(sll, asia):
    answer = json.loads(sll("blanket", "sample:asia", "-t", "smoke", "--method", "hiton", "--json"))
    assert (
        set(answer["targets"]["smoke"]["neighbors"])
        == asia.markov_blanket("smoke", method="hiton").neighbors
    )


def test_pictures(sll, tmp_path):
    sll("network", "sample:asia", "-o", tmp_path / "net.png")
    colors = Image.open(tmp_path / "net.png").getcolors(1 << 24)
    assert (0xCC, 0x79, 0xA7) in [color for _, color in colors]  # a v-structure's arcs
    sll("blanket", "sample:asia", "-t", "lung", "-o", tmp_path / "blanket.html")
    assert '"name":"tub","role":"spouse"' in (tmp_path / "blanket.html").read_text("utf-8")
    sll("trace", "sample:asia", "-t", "lung", "-o", tmp_path / "trace.html")
    assert '{"kind":"trace"' in (tmp_path / "trace.html").read_text("utf-8")


def test_experiment(sll):
    words = [
        "experiment",
        "--network",
        "child3",
        "--rows",
        100,
        2000,
        "--repeats",
        1,
        "--method",
        "sll",
        "sll+c",
    ]
    rows = json.loads(sll(*words, "--json"))["measurements"]
    assert [(row["rows"], row["method"]) for row in rows] == [
        (n, m) for n in (100, 2000) for m in ("sll", "sll+c")
    ]
    assert rows[0]["neighbor_slhd"] == rows[1]["neighbor_slhd"] > rows[3]["neighbor_slhd"]
    assert rows[0]["shd"] is None
    assert "normalized_bdeu" in sll(*words)
    assert "no network 'nope'" in sll("experiment", "--network", "nope", status=2)


def test_an_experiment_shuffles_columns_and_ignores_the_thread_count():
    data = load_network("child").sample(50)
    mixed = experiments.shuffled(data, 1)
    assert mixed.names != data.names
    assert mixed.to_frame()[list(data.names)].equals(data.to_frame())
    plan = experiments.Plan({"asia": load_network("asia")}, [100, 300], 2)
    one, three = (
        [m[:-1] for m in list(experiments.run_experiment(plan, Workers(n), Progress()))[-1]]
        for n in (1, 3)
    )
    assert one == three
    assert len(one) == 4 * 8


@pytest.mark.parametrize(("better", "verdict"), [(-1, "Held:"), (1, "Did not hold:")])
def test_verdicts_follow_the_figures(better, verdict):
    measured = [
        Measurement("n", 500, 1, "sll", 5 + better, 5 + better, None, None, 0),
        Measurement("n", 500, 1, "hiton", 5, 5, None, None, 0),
        Measurement("n", 500, 1, "sll+c", 0, 0, 5 + better, 1.0, 0),
        Measurement("n", 500, 1, "sll+g", 0, 0, 5, 1.0 + better / 10, 0),
    ]
    assert [line.startswith(verdict) for line in experiments.verdicts(measured)] == [True] * 3
