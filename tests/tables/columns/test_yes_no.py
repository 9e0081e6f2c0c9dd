import pytest
from plants import with_column

from sll_engine.tables.columns.yes_no import yes_state


@pytest.mark.parametrize(
    "pair", ["Nein Ja", "NON OUI", "não sim", "No Sì", "Ei Kyllä", "Нет Да", "HAYIR EVET", "否 是"]
)
def test_yes_is_found_in_either_place(pair):
    no, yes = pair.split()
    assert yes_state([no, yes]) == yes_state([yes, no]) == yes


@pytest.mark.parametrize("states", ["N S", "no maybe", "ja oui", "f m", "no yes maybe", "yes"])
def test_other_states_have_no_yes(states):
    assert yes_state(states.split()) is None


def test_a_short_yes_and_no_are_each_one_state_in_any_case():
    assert with_column(["Da", "Da", "DA", "Ne", "Ne", "ne"] * 3).states[1] == ("Da", "Ne")
