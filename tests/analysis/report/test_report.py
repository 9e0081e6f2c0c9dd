import json
import pickle
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, InputError, report
from sll_engine.analysis.stability.subsamples import Relearner, learn_on_halves
from sll_engine.regression.resampling import DistinctRows
from sll_ui.report.page import python_code

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    f = pd.DataFrame(rng.normal(size=(700, 4)), columns=["big", "small", "spouse", "noise"])
    f["y"] = 2 * f.big - 0.6 * f.small + rng.normal(size=700)
    f["child"] = f.y + f.spouse + rng.normal(size=700)
    f["copy"] = 2.2 * f.big + 0.2 * rng.normal(size=700)
    f.loc[::30, "y"] = np.nan
    return f.round(3)


@pytest.fixture(scope="module")
def answer(table):
    return report(table, "y")


def test_the_answer_on_a_known_network(answer):
    found = {member["name"]: member for member in answer.to_dict()["members"]}
    trends = {"big": "up", "small": "down", "child": "up", "spouse": "down"}
    assert {name: member["trend"] for name, member in found.items()} == trends
    assert found["spouse"]["role"] == "spouse"
    assert found["big"]["stand_ins"] == ["copy"]
    assert all(member["share_with_stand_ins"] >= 0.9 for member in found.values())
    assert answer.prediction.blanket.explained == pytest.approx(1 - 0.5 / 5.36, abs=0.02)
    assert answer.what_if({"big": 1, "small": 0, "child": 2, "spouse": 0}).mean == pytest.approx(
        2, abs=0.2
    )
    assert "leave out the 24 rows with no value of y" in answer.to_html()


def test_the_code_in_a_report_gives_that_report_whatever_the_order_of_rows_and_columns(
    table, answer, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    table.iloc[::-1, ::-1].assign(extra=table.y).to_csv("t.csv", index=False)
    other = report("t.csv", "y", skip=["extra"])
    assert [(m.name, m.share) for m in other.members] == [(m.name, m.share) for m in answer.members]
    assert other.prediction.blanket.explained == pytest.approx(answer.prediction.blanket.explained)
    exec(python_code(other), {})
    assert (
        Path("report.html").read_text("utf-8").split("Settings and code")[0]
        == (other.to_html().replace("t.csv · ", "").split("Settings and code")[0])
    )


def test_planted_noise_gets_low_shares():
    rng = np.random.default_rng(0)
    f = pd.DataFrame(rng.normal(size=(500, 41))).add_prefix("x")
    sll = SLL(f.assign(y=0.4 * f.x0 + rng.normal(size=500)), score="auto")
    halves = learn_on_halves(sll, Relearner.of(sll, DistinctRows.of(sll.data), "y", "sll+r"), 0)
    noise = [halves.share([f"x{k}"]) for k in range(1, 41)]
    assert halves.share(["x0"]) >= 0.9
    assert max(noise) < 0.6
    assert np.mean(noise) < 0.05


def test_names_and_states_stay_text_and_the_page_fetches_nothing():
    rng = np.random.default_rng(0)
    states, a = np.array(["<script>", '"><img src=x>', "</svg>&"]), rng.integers(3, size=400)
    b = np.where(rng.random(400) < 0.3, rng.integers(3, size=400), a)
    page = report(pd.DataFrame({"<a href=x>": states[a], "<img>": states[b]}), "<img>").to_html()
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.extend([tag, *dict(attributes)])
    parser.handle_data = texts.append
    parser.feed(page)
    assert not {"script", "img", "a", "link", "src", "href"} & set(tags)
    assert {*states} <= set(texts)
    assert any(text.startswith("<img> is linked to <a href=x>.") for text in texts)


def test_a_report_survives_pickling(answer):
    copy = pickle.loads(pickle.dumps(answer))
    assert copy.to_html() == answer.to_html()
    assert copy.weighing.link("noise").explained_held < 0.002


def test_a_target_that_nothing_predicts(table):
    found = report(table, "noise")
    assert found.members == ()
    assert "No column was found to tell anything about noise" in found.to_html()


def test_bad_requests_are_refused(table):
    with pytest.raises(InputError, match="Did you mean 'small'"):
        report(table, "smal")
    with pytest.raises(InputError, match="no method 'ges'"):
        report(table, "y", method="ges")
    with pytest.raises(InputError, match="Only 7 rows have a value of 'y'"):
        report(table[:8], "y")
    with pytest.raises(InputError, match="only one value"):
        report(table.assign(y=np.where(table.big > 0, "yes", None)), "y")


def test_the_example_notebook_runs_and_shows_its_pictures(tmp_path):
    program = """
import json, sys
import sll_engine.learner, sll_engine.analysis.report.reporting
assert not [name for name in sys.modules if name.startswith(("sll_ui", "streamlit"))]
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
shell, shown = InteractiveShell.instance(), []
for cell in json.load(open("docs/example.ipynb", encoding="utf-8"))["cells"]:
    if cell["cell_type"] == "code":
        with capture_output():
            outcome = shell.run_cell("".join(cell["source"]))
        outcome.raise_error()
        shown.append(shell.display_formatter.format(outcome.result)[0])
assert "streamlit" not in sys.modules
json.dump(shown, open(sys.argv[1], "w"))
"""
    subprocess.run([sys.executable, "-c", program, tmp_path / "shown"], cwd=ROOT, check=True)
    page, _, _, blanket, network, trace = json.loads((tmp_path / "shown").read_text("utf-8"))
    assert "diabetes is linked most to" in page["text/html"]
    assert ">tub<" in blanket["image/svg+xml"]
    assert ">dysp<" in network["image/svg+xml"]
    assert "&quot;kind&quot;:&quot;trace&quot;" in trace["text/html"]
