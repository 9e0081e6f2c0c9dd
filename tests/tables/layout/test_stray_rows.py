"""Titles, further headers and footers are left out, and a clean table stays as it is."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from plants import BODY, CLEAN, FRAME, HEADER, ROWS, TEXT, assert_clean, followed, read

from sll_engine import InputError, read_table

BELOW_HEADER = [
    "Where is it?,Was it watered?,1. Height in cm,How many leaves?,How is it doing?",
    "string,string,float,int,string",
    "d\td\tc\tc\td\n\t\t\t\tclass".replace("\t", ","),
    "<chr>,<chr>,<dbl>,<int>,<chr>",
    "-----,-------,------,------,-----",
    "Plot,Watered,Height,Leaves,Vigor\n,,cm,count,",
    "plot,Watered?,Height?,Leaves?,Vigor?\n" + ",".join(['"{""ImportId"":""QID1""}"'] * 5),
    "Measured in May,,,,",
    ",,-,-,",
    ",,1000 t,% of all,",
    "(1),(2),(3),(4),(5)",
    "d,d,c,c,d\nclass",
    f"All plots,,{FRAME.height.sum():.1f},{FRAME.leaves.sum()},",
]
AT_FOOT = [
    "Source: field notes",
    "\n(90 rows affected)\n\nCompletion time: 2024-01-02",
    "Note: plots a, b, c, d, e, f and g were mown",
    "* estimated,,,,\n** not measured,,,,",
    ",,,,\nExported on,2024-05-01,,,",
    '"Notes:\nsee the appendix"',
    "Mean,,50.1,60.2,\nSD,,9.1,17.3,\nMax,,71,89,",
    f"Everything,,{FRAME.height.sum():.1f},{FRAME.leaves.sum()},",
    "end,end,end,end,end",
    "Total,,4500,5400,\n\nSource: field notes\nn = 90",
]
ABOVE = [
    '"Source","Field notes",\n\n"Updated","2024-06-28",\n',
    "Station,North\nYear,2024\nBy,AB",
    "Source,Field notes,,,\nUpdated,2024,,,\n,,,,",
    '# a 6" ruler, "old\n// don\'t edit',
    "# one, two, three, four, five",
    "# a long preamble\n" * 300 + "#",
    "Site,,Growth,,",
]


@pytest.mark.parametrize("rows", BELOW_HEADER)
def test_rows_below_the_header(rows):
    data = read(f"{HEADER}\n{rows}\n{BODY}")
    assert_clean(data)
    assert "Skipped below the header" in data.notes[0]


@pytest.mark.parametrize("rows", AT_FOOT)
def test_rows_at_the_foot(rows):
    data = read(f"{TEXT}{rows}\n")
    assert_clean(data)
    assert any(note.startswith("Skipped") for note in data.notes)


@pytest.mark.parametrize("lines", ABOVE, ids=lambda lines: lines[:20])
def test_lines_above(lines):
    assert_clean(read(f"{lines}\n{TEXT}"))


def test_facts_above_a_table_as_narrow_as_they_are():
    narrow = FRAME[["plot", "height"]].to_csv(index=False)
    assert read(f"Source,Field notes\nUpdated,2024-06-28\n\n{narrow}").names == ("plot", "height")


def test_questions_describe_the_columns_and_can_be_data_after_all():
    content = f"{HEADER}\n{BELOW_HEADER[0]}\n{BODY}".encode()
    data = read_table(content)
    assert data.descriptions["watered"] == "Was it watered?"
    assert read(f"{BELOW_HEADER[0]}\n{TEXT}").descriptions == data.descriptions
    assert followed(data, "as data", content).n_rows == ROWS + 1
    assert read(TEXT, extra_header_rows=2, footer_rows=3).n_rows == ROWS - 5
    assert read(f"a,b,c,d,e\n{TEXT}", title_lines=1).names == CLEAN.names
    with pytest.raises(InputError, match="would leave none"):
        read(TEXT, footer_rows=ROWS)


def test_a_stray_row_in_a_table_of_words_or_a_short_one():
    words = FRAME[["plot", "watered", "vigor"]].to_csv(index=False).split("\n", 1)
    assert read(f"{words[0]}\nWhere?,Water?,Vigor?\n{words[1]}").n_rows == ROWS
    few = "\n".join(BODY.splitlines()[:5])
    assert read(f"{HEADER}\n{BELOW_HEADER[0]}\n{few}").n_rows == 5


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        (
            "plot,watered,Size,,vigor\nResponse,Response,up,out,",
            "plot|watered|Size: up|Size: out|vigor",
        ),
        ("plot,Plant,,,\n,wet,up,out,fit", "plot|Plant: wet|Plant: up|Plant: out|Plant: fit"),
        ("A,A,B,B,B\nx,y,x,y,z", "A: x|A: y|B: x|B: y|B: z"),
        ("A,,B,,\nx,y,x,y,z", "A: x|A: y|B: x|B: y|B: z"),
    ],
)
def test_a_title_that_spans_columns_joins_their_names(rows, names):
    assert_clean(read(f"{rows}\n{BODY}"), names.split("|"))


@pytest.mark.parametrize("first", [0, 1])
def test_a_row_that_counts_the_states(first):
    codes = "\n".join(" ".join(map(str, row)) for row in CLEAN.codes.T)
    header = "a b c d e" if first else "0 1 2 3 4"
    assert read(f"{header}\n3 2 3 3 3\n{codes}").n_rows == ROWS


@pytest.mark.parametrize(
    "header", ["", f"{HEADER}\n", f"#{HEADER}\n", f"# made, by hand\n{HEADER}\n"]
)
@pytest.mark.parametrize("hashed", ["all", "first", "some"])
def test_values_that_start_with_a_hash_are_data(header, hashed):
    lines = BODY.splitlines()
    chosen = {"all": range(ROWS), "first": range(7), "some": range(0, ROWS, 2)}[hashed]
    data = read(header + "\n".join("#" * (k in chosen) + line for k, line in enumerate(lines)))
    assert data.n_rows == ROWS
    assert data.names[0] == ("plot" if header else "column_1")


def test_years_name_columns():
    rows = "".join(f"{plot},{h},{n}\n" for plot, h, n in FRAME[["plot", "height", "leaves"]].values)
    assert read(f"plot,2015,2020\n{rows}").names == ("plot", "2015", "2020")


COLUMNS = {
    "word": lambda r, n: r.choice(["a b", "c", "#d", "Total"], n),
    "rare word": lambda r, n: [f"w{chr(97 + min(k, 25))}" for k in r.zipf(2, n)],
    "answer": lambda r, n: r.choice(["agree", "neutral", "disagree"], n),
    "code": lambda r, n: r.integers(0, 4, n),
    "count": lambda r, n: r.poisson(30, n),
    "skewed": lambda r, n: np.exp(r.normal(3, 2, n)).round(2),
    "gappy": lambda r, n: np.where(r.random(n) < 0.3, np.nan, r.normal(size=n).round(3)),
    "day": lambda r, n: pd.Timestamp("2020-01-01") + pd.to_timedelta(r.integers(0, 900, n), "D"),
    "label": lambda r, n: [f"P{k}" for k in range(n)],
    "remark": lambda r, n: [" ".join(r.choice(["so", "it", "goes", "on"], 5)) for _ in range(n)],
}


@settings(max_examples=150, phases=[Phase.generate], derandomize=True, deadline=None)
@given(
    kinds=st.lists(st.sampled_from(list(COLUMNS)), min_size=1, max_size=5),
    rows=st.sampled_from([3, 4, 6, 9, 10, 14, 30, 120]),
    seed=st.integers(0, 1000),
    is_sorted=st.booleans(),
)
def test_a_clean_table_reads_as_its_frame_does(kinds, rows, seed, is_sorted):
    chance = np.random.default_rng(seed)
    columns = {f"{kind} {k}x": COLUMNS[kind](chance, rows) for k, kind in enumerate(kinds)}
    frame = pd.DataFrame(columns | {"group": np.resize(["one", "two"], rows)})
    frame = frame.sort_values(list(frame)) if is_sorted else frame
    data, twin = read(frame.to_csv(index=False)), read_table(frame)
    assert (data.names, data.states, data.n_rows) == (twin.names, twin.states, rows)
    assert np.array_equal(data.codes, twin.codes)
    assert not data.file.guesses
