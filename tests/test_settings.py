"""A given `max_parents` of 5 stays apart from the default, wherever settings are kept."""

import copy
import gzip
import json
import pickle
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import pytest
from sklearn.base import clone

from sll_engine import MarkovBlanketSelector
from sll_engine.settings import Settings
from sll_ui.cli.learner_flags import add_learner_flags, settings_from

OLD_PICKLES = Path(__file__).parent / "fixtures" / "8f7a881" / "results.pickle.gz"
KEYWORDS = [{}, {"max_parents": 5}, {"max_parents": 4}]


@pytest.mark.parametrize("keywords", KEYWORDS)
def test_settings_remember_whether_the_limit_was_given(keywords):
    settings = Settings(**keywords)
    for twin in (
        Settings(**settings.as_keywords()),
        Settings.from_dict(json.loads(json.dumps(settings.to_dict()))),
        pickle.loads(pickle.dumps(settings)),
        copy.deepcopy(settings),
        replace(settings, seed=0),
    ):
        assert twin == settings
        assert twin.changes() == keywords
        assert (twin == Settings()) == (not keywords)


@pytest.mark.parametrize("keywords", KEYWORDS)
def test_the_selector_and_the_flag_remember_it_too(keywords):
    selector = clone(pickle.loads(pickle.dumps(MarkovBlanketSelector(**keywords))))
    assert Settings(max_parents=selector.max_parents).changes() == keywords
    add_learner_flags(parser := ArgumentParser())
    words = [f"--max-parents={most}" for most in keywords.values()]
    assert settings_from(parser.parse_args(words)).changes() == keywords


@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_a_5_that_an_earlier_release_stored_is_the_default():
    assert Settings.from_dict({"max_parents": 5}) == Settings()
    old = pickle.loads(gzip.decompress(OLD_PICKLES.read_bytes()))
    assert not old["report"].settings.limits_parents
    assert not Settings(max_parents=old["selector"].max_parents).limits_parents
