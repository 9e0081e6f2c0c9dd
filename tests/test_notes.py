import copy
import json
import pickle

import pytest

from sll_engine import read_table
from sll_engine.notes import Note, capped, code_of

NOTE = Note("Empty rows were skipped: 2.", "empty rows")


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_note_keeps_its_code_in_a_pickle(protocol):
    for again in pickle.loads(pickle.dumps(NOTE, protocol)), copy.deepcopy(NOTE):
        assert (again, again.code) == (NOTE, "empty rows")


def test_json_sees_a_string_and_a_string_has_no_code():
    text = json.loads(json.dumps(NOTE))
    assert (text, code_of(text), code_of(NOTE)) == (NOTE, "", "empty rows")


def test_the_count_of_further_notes_has_the_code_that_they_share():
    assert capped([NOTE] * 20)[-1].code == "empty rows"
    assert capped([NOTE] * 20 + [Note("Another.", "other")])[-1].code == "more notes"


def test_the_reader_codes_its_notes_and_their_suggestions():
    rows = "".join(f"{k % 3};{k % 4},5\n" for k in range(200))
    data = read_table(f"A title\na;b\n{rows};\nTotal;400\n".encode())
    codes = ["separator", "title lines", "empty rows", "footer", "decimal comma"]
    assert [note.code for note in data.notes] == codes
    assert [offer.code for offer in data.file.suggestions] == ["footer"]
