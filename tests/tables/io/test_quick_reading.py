"""Each quick way through a large table gives what the plain way does."""

import numpy as np
import pandas as pd
import pytest

from sll_engine import read_table
from sll_engine.tables.io import regular_text, short_words
from sll_engine.tables.sorting import distinct_numbers


@pytest.mark.parametrize(
    "flaw", ["", "NA,NA,NA\n", "1.5,2.5,x\n", "Source: us\n", "*,7,-999\n" * 3]
)
@pytest.mark.parametrize(
    "options", [{}, {"categorical": ["a"]}, {"header": False}, {"transpose": True}]
)
def test_a_large_file_in_typed_pieces_reads_as_a_small_one(monkeypatch, flaw, options):
    chance = np.random.default_rng(2)
    rows = [
        f"{chance.normal():.2f},{chance.integers(500)},{chance.random():.4f}\n" for _ in range(210)
    ]
    text = "a,b,c\n" + "".join(rows) + flaw
    small = read_table(text.encode(), **options)
    monkeypatch.setattr(regular_text, "BYTES_WORTH_TYPES", 0)
    monkeypatch.setattr(regular_text, "_PIECE_BYTES", 800)
    monkeypatch.setattr(regular_text, "_BYTES_PER_COLUMN", 200)
    large = read_table(text.encode(), **options)
    assert [c.counts for c in large.columns] == [c.counts for c in small.columns]
    assert np.array_equal(large.codes, small.codes)


@pytest.mark.parametrize(
    ("odd", "fits"),
    [
        *((cell, True) for cell in ("", " a ", '"b"', "é", "eight 88", "eight 888", "x" * 24)),
        *((cell, False) for cell in ("x" * 25, '"c,d"', '"e\nf"', 'g"')),
    ],
)
def test_short_words_read_as_any_others(monkeypatch, odd, fits):
    cells = (
        np.random.default_rng(4).choice(["b", "eight 88", "7", "NA", "x" * 23], (300, 3)).tolist()
    )
    cells[250][1] = cells[9][0] = odd
    text = "p,q,r\n" + "\n".join(map(",".join, cells))
    usual, answers = read_table(text.encode()), []

    def watched(*arguments):
        answers.append(short_words.read_short_words(*arguments))
        return answers[-1]

    monkeypatch.setattr(regular_text, "read_short_words", watched)
    monkeypatch.setattr(regular_text, "BYTES_WORTH_TYPES", 0)
    monkeypatch.setattr(regular_text, "_PIECE_BYTES", 800)
    quick = read_table(text.encode())
    assert (quick.columns, quick.notes, bool(answers[0])) == (usual.columns, usual.notes, fits)
    assert np.array_equal(quick.codes, usual.codes)


@pytest.mark.parametrize("size", [0, 1, 300, 70_000])
@pytest.mark.parametrize("digits", [0, 3, 17])
@pytest.mark.parametrize("oddities", [0, 1, 4, 11])
def test_distinct_numbers_agree_with_numpy(size, digits, oddities):
    numbers = np.random.default_rng(3).normal(size=size).round(digits)
    odd = [
        np.nan,
        np.inf,
        -np.inf,
        0.0,
        -0.0,
        5e-324,
        -5e-324,
        1.0,
        np.nextafter(1, 2),
        1.0,
        np.nan,
    ]
    odd = odd[::-1][: min(size, oddities)]
    numbers[size - len(odd) :] = odd
    expected = np.unique(numbers, return_inverse=True, return_counts=True)
    for ours, theirs in zip(distinct_numbers(numbers), expected):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("bins", [2, 3, 7])
def test_the_short_cut_for_decimals_agrees_with_the_long_way(bins):
    chance = np.random.default_rng(bins)
    numbers = chance.normal(size=(300, 40)).round(1) * np.geomspace(1e-3, 1e3, 40)
    numbers[chance.random(numbers.shape) < np.linspace(-0.5, 0.9, 40)] = np.nan
    numbers[:280, 1], numbers[0, 2] = 0.5, np.inf
    frame = pd.DataFrame(numbers)
    short, long = read_table(frame, bins=bins), read_table(frame, bins=bins, use=list(frame))
    assert (short.columns, short.notes) == (long.columns, long.notes)
    assert np.array_equal(short.codes, long.codes)
    for k in range(40):
        np.testing.assert_array_equal(short.scale(k).values(), numbers[:, k])
