"""The reading options are plain values, which JSON can hold."""

import json

import pytest
from plants import TEXT, read

from sll_engine import InputError, read_table
from sll_engine.tables import ReadOptions


def test_options_are_hashable_and_survive_json():
    options = ReadOptions(separator="tab", skip=["a"], binned={"b": [1, 2], "c": 4, "d": "width"})
    assert {ReadOptions.from_dict(json.loads(json.dumps(options.to_dict())))} == {options}
    assert options.as_keywords() == {
        "separator": "\t",
        "skip": ["a"],
        "binned": {"b": [1, 2], "c": 4, "d": "width"},
    }


def test_the_options_for_names_and_codes_survive_json():
    options = ReadOptions(missing_in={"a": [-9], "b": []}, names=["a", "b"], footer_rows=0)
    assert ReadOptions.from_dict(json.loads(json.dumps(options.to_dict()))) == options
    with pytest.raises(InputError, match="2 names for 5 columns"):
        read(TEXT, names=["a", "b"])


def test_help_describes_every_option():
    assert [
        name for name in ReadOptions().to_dict() if f" {name}: " not in read_table.__doc__
    ] == []
