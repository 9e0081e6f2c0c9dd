import argparse
import json
import os
import re
import signal
import socket
import subprocess
import sys
from dataclasses import fields

import networkx as nx
import pytest

from sll_engine import SLL, Knowledge, read_table
from sll_engine.data.bif import read_bif
from sll_engine.data.samples import SAMPLES
from sll_engine.methods import NETWORK_METHODS
from sll_engine.runtime.locations import APP_FOLDER
from sll_engine.settings import Settings
from sll_ui.cli import COMMANDS, learner_flags, main, table_flags

ASIA = str(SAMPLES["asia"].path)


@pytest.fixture
def sll(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*words, status=0):
        found = main(words)
        out, err = capsys.readouterr()
        assert found == status, err
        return (json.loads(out) if "--json" in words and not status else out), err

    return call


def process(*words, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "sll_engine", *map(str, words)],
        cwd=APP_FOLDER,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(sll, command):
    assert sll(command, "--help")[0].startswith(f"usage: sll {command}")


def test_inspect_lists_used_and_unused_columns(sll):
    result, _ = sll("inspect", "sample:penguins", "--json")
    assert list(result) == ["rows", "columns", "notes"]
    assert result["rows"] == 344
    clutch = {"name": "Clutch Completion", "states": ["No", "Yes"], "used": True}
    assert any(clutch.items() <= column.items() for column in result["columns"])
    assert not all(column["used"] for column in result["columns"])
    assert "344 rows" in sll("inspect", "sample:penguins")[0]


def test_blanket(sll):
    result, _ = sll("blanket", ASIA, "--target", "lung", "--json", "--output", "b.csv")
    assert result == {"targets": {"lung": {"neighbors": ["either", "smoke"], "spouses": ["tub"]}}}
    assert tuple(sll("blanket", ASIA, "--json")[0]["targets"]) == read_table(ASIA).names
    assert "tub (through either)" in sll("blanket", ASIA, "-t", "lung")[0]


def test_trace(sll):
    text, _ = sll("trace", "sample:figure1", "-t", "t")
    assert "Symmetry check with v: v leaves H*(t)" in text
    assert "Symmetry check with v: v joins S*(t)" in text
    calls = len(SLL(read_table(SAMPLES["figure1"].path)).trace("t").calls)
    assert sll("trace", "sample:figure1", "-t", "t", "--all")[0].count("Call ") == calls
    steps = sll("trace", "sample:figure1", "-t", "t", "--json")[0]["steps"]
    assert sum(step["kind"] == "call" for step in steps) == calls


@pytest.mark.parametrize("method", NETWORK_METHODS)
def test_network_equals_the_python_interface(sll, method):
    result, _ = sll("network", ASIA, "--method", method, "--json")
    network = SLL(read_table(ASIA)).network(method)
    arcs = [list(arc) for arc in network.dag.edges]
    assert result == {"nodes": list(network.dag), "arcs": arcs, "score": network.score}


def test_outputs_follow_their_extensions_and_serve_as_truth(sll, tmp_path):
    result, _ = sll("network", ASIA, "--json", "-o", "n.bif", "-o", "n.GraphML", "-o", "n.gv")
    arcs = set(map(tuple, result["arcs"]))
    assert set(read_bif(tmp_path / "n.bif").dag.edges) == arcs
    assert set(nx.read_graphml(tmp_path / "n.GraphML").edges) == arcs
    assert sll("network", ASIA, "--json", "--truth", "n.gv")[0]["truth"]["shd"] == 0
    words = ("network", "sample:figure1", "--truth", "sample:figure1", "--require", "t", "w")
    assert re.search(r"extra +1: t -- w", sll(*words)[0])


def test_every_setting_has_a_flag(sll, monkeypatch):
    seen, settings_from = [], learner_flags.settings_from
    monkeypatch.setattr(
        learner_flags, "settings_from", lambda given: seen.append(settings_from(given)) or seen[-1]
    )
    flags = "--score bic --ess 2 --max-parents 3 --max-exact 9 --order xray tub --seed 4 --jobs 1"
    flags += " --spouse-rule confirmed --forbid tub either --require asia dysp"
    flags += " --tier asia smoke --tier xray"
    result, _ = sll("network", ASIA, "--json", *flags.split())
    knowledge = Knowledge(
        forbidden=[("tub", "either")],
        required=[("asia", "dysp")],
        tiers=[["asia", "smoke"], ["xray"]],
    )
    assert seen == [Settings("bic", 2, 3, 9, ("xray", "tub"), 4, "confirmed", knowledge)]
    assert all(getattr(seen[0], f.name) != getattr(Settings(), f.name) for f in fields(Settings))
    assert ["asia", "dysp"] in result["arcs"]
    assert ["tub", "either"] not in result["arcs"]


@pytest.mark.parametrize("words", [["blanket"], ["network"], ["trace", "-t", "lung"]])
def test_a_result_of_ges_says_so(sll, words):
    assert "GES stood in" in sll(*words, ASIA, "--json", "--max-exact", "2")[1]
    assert "GES" not in sll(*words, ASIA, "--json")[1]


def test_empty_results_are_explained(sll, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n" + "x,x\nx,y\ny,x\ny,y\n" * 20, encoding="utf-8")
    assert "The blanket is empty" in sll("blanket", "t.csv")[0]
    assert "No arc was found" in sll("network", "t.csv")[0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("blanket nothing.csv", "nothing.csv"),
        ("inspect .", "folder"),
        ("inspect sample:asai", "Choose from asia"),
        ("blanket sample:asia -t lugn", "Did you mean 'lung'"),
        ("blanket sample:asia --ess 0", "ess must be"),
        ("blanket sample:asia --max-exact 99", "max_exact must be"),
        ("blanket sample:asia --jobs 0", "jobs must be"),
        ("blanket sample:asia --order strongset", "strongset"),
        ("blanket sample:asia --require tub lung --forbid tub lung", "tub → lung is required"),
        ("blanket sample:asia -o b.bif", "must end in .csv, .json"),
        ("network sample:asia -o no/n.csv", "no folder no"),
        ("network t.csv -o ./t.csv", "would overwrite"),
        ("network sample:asia --truth sample:sachs", "names that the table does not use"),
        ("network sample:penguins --truth sample:penguins", "not known"),
        ("network sample:asia --method magic", "invalid choice"),
        ("app nothing.csv", "no file nothing.csv"),
        ("app --port 70000", "from 1 to 65535"),
    ],
)
def test_bad_input_gives_status_2_and_its_cause(sll, tmp_path, line, cause):
    (tmp_path / "t.csv").write_text("a,b\nx,y\ny,x\n", encoding="utf-8")
    out, err = sll(*line.split(), status=2)
    assert cause in err
    assert not out


def test_a_busy_port_is_named(sll):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = str(server.getsockname()[1])
        assert f"Port {port} is in use" in sll("app", "--port", port, status=2)[1]


def test_any_name_can_be_printed_on_any_console(tmp_path):
    (tmp_path / "t.csv").write_text("年龄,a\x1b[2Jb\n" + "x,é\ny,z\n" * 20, encoding="utf-8")
    command = process("inspect", tmp_path / "t.csv", PYTHONIOENCODING="ascii")
    out, _ = command.communicate()
    assert command.returncode == 0
    assert rb"\u5e74\u9f84" in out
    assert b"\x1b" not in out


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes and signals")
def test_a_closed_pipe_and_ctrl_c_end_the_command_quietly(tmp_path):
    with process("inspect", ASIA) as command:
        command.stdout.close()
        assert (command.stderr.read(), command.wait()) == (b"", 141)

    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        pytest.skip("the tests run in the background, where Ctrl-C is ignored")
    with process("blanket", ASIA, NUMBA_CACHE_DIR=str(tmp_path), SLL_COMPILE_FIRST="1") as command:
        assert b"Compiling the engine" in command.stderr.readline()
        command.send_signal(signal.SIGINT)
        assert (command.stderr.read(), command.wait()) == (b"", -signal.SIGINT)


def test_the_command_starts_without_its_slow_imports():
    code = "import sys, sll_ui.cli as c; c.main(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=APP_FOLDER).decode().split()
    assert "sll_ui.cli.network" in loaded
    assert not {"numba", "pandas", "streamlit", "pyvis"} & set(loaded)


def test_every_reading_option_has_a_flag():
    flags = "t.csv --separator tab --encoding cp1250 --no-header --sheet S --decimal , --day-first"
    flags += " --missing -99 x --drop-missing --bins 4 --binning width --weights n --use a --skip b"
    flags += " --categorical c --keep-case d --bin e 5 --bin f at:-1,2.5 --bin g quantile"
    flags += " --names p q --title-lines 1 --extra-header-rows 2 --footer-rows 3 --transpose"
    flags += " --groups g --time t --no-independent --date-parts u --no-measurement-levels"
    flags += " --member m --missing-in h 0 --rescale-weights --kind i amount --levels j low high"
    parser = argparse.ArgumentParser()
    table_flags.add_table_flags(parser)
    options = table_flags.options_from(parser.parse_args(flags.split()))
    assert set(options.as_keywords()) == {item.name for item in fields(options)}
    assert options.binned == (("e", 5), ("f", ("-1", "2.5")), ("g", "quantile"))
    assert not table_flags.options_from(parser.parse_args(["t.csv"])).as_keywords()
