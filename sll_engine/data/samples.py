"""The sample tables and known networks in sample_data/."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import networkx as nx

from sll_engine.data.bif import read_bif
from sll_engine.data.known_network import KnownNetwork
from sll_engine.errors import InputError
from sll_engine.runtime.locations import SAMPLE_FOLDER

PUBLISHED_NETWORKS = {
    "asia": "Lauritzen and Spiegelhalter (1988)",
    "sachs": "Sachs, Perez, Pe'er, Lauffenburger and Nolan (2005)",
    "child": "Spiegelhalter and Cowell (1992)",
    "alarm": "Beinlich, Suermondt, Chavez and Cooper (1989)",
    "insurance": "Binder, Koller, Russell and Kanazawa (1997)",
    "barley": "Kristensen, Rasmussen and others",
    "hailfinder": "Abramson, Brown, Edwards, Murphy and Winkler (1996)",
    "win95pts": "the Windows 95 printer troubleshooter",
    "andes": "Conati, Gertner, VanLehn and Druzdzel (1997)",
}
NETWORKS = (*PUBLISHED_NETWORKS, "figure1", "counterexample")
ASIA_KEY = (
    "asia: a visit to Asia · tub: tuberculosis · lung: lung cancer · either: one of those two · "
    "bronc: bronchitis · dysp: shortness of breath."
)


@cache
def load_network(name: str) -> KnownNetwork:
    """One of `NETWORKS`."""
    if name not in NETWORKS:
        raise InputError(f"There is no network {name!r}. Choose from {', '.join(NETWORKS)}.")
    return read_bif(network_path(name))


def network_path(name: str) -> Path:
    extension = "bif.gz" if name in PUBLISHED_NETWORKS else "bif"
    return SAMPLE_FOLDER / "networks" / f"{name}.{extension}"


@dataclass(frozen=True)
class Sample:
    """A table to try. `target` is a column worth starting from."""

    id: str
    title: str
    sentence: str
    target: str
    credit: str

    @property
    def path(self) -> Path:
        return SAMPLE_FOLDER / f"{self.id}.csv"

    @property
    def network(self) -> KnownNetwork | None:
        """What the rows were drawn from. None for real measurements."""
        return load_network(self.id) if self.id in NETWORKS else None

    @property
    def truth(self) -> nx.DiGraph | None:
        return self.network.dag if self.network else None


def _drawn(name: str, sentence: str, target: str) -> Sample:
    credit = (
        f"Simulated from the network of {PUBLISHED_NETWORKS[name]}, "
        "as given in bnlearn's Bayesian Network Repository."
    )
    return Sample(name, name.upper(), sentence, target, credit)


SAMPLES = {
    sample.id: sample
    for sample in (
        _drawn(
            "asia",
            f"Eight yes-or-no facts about the patients of a made-up chest clinic. {ASIA_KEY}",
            "lung",
        ),
        _drawn("sachs", "The levels of eleven signaling molecules in human immune cells.", "Erk"),
        _drawn("child", "Twenty signs and causes of heart disease in newborn babies.", "Disease"),
        _drawn("alarm", "Thirty-seven readings and faults in the monitoring of a patient.", "HR"),
        _drawn("insurance", "Twenty-seven facts about drivers, cars and claims.", "Accident"),
        Sample(
            "figure1",
            "The paper's Figure 1",
            "Five variables among which v seems to bear directly on t, but does not.",
            "t",
            "Simulated from Figure 1 of Niinimäki and Parviainen (2012), with our probabilities.",
        ),
        Sample(
            "counterexample",
            "A counterexample",
            "Six variables on which the printed algorithm wrongly puts x in the blanket of t, "
            "however many rows it has.",
            "t",
            "Simulated from a network made for this project.",
        ),
        Sample(
            "penguins",
            "Palmer penguins",
            "Real field records of 344 penguins, with IDs, dates, measurements and gaps.",
            "Species",
            "Collected by Kristen Gorman and the Palmer Station Antarctica LTER; published by "
            "Horst, Hill and Gorman (2020) under CC0.",
        ),
        Sample(
            "health",
            "US health survey",
            "Real answers and measurements of about 5,000 US adults, with gaps. Who has been told "
            "that they have diabetes? The rows are unweighted, so they do not mirror the country.",
            "diabetes",
            "From the National Health and Nutrition Examination Survey of 2017–2018, by the "
            "National Center for Health Statistics (CDC). Public domain; for statistical use only.",
        ),
    )
}


def sample_path(sample_id: str) -> Path:
    """Find one of the bundled tables.

    Args:
        sample_id: "asia", "sachs", "child", "insurance", "alarm", "figure1" or "counterexample",
            which were drawn from known networks; or "penguins" or "health", which are real.

    Returns:
        The path of its CSV file.

    Raises:
        InputError: If there is no such sample.

    >>> sample_path("asia").name
    'asia.csv'
    """
    if sample_id not in SAMPLES:
        raise InputError(f"There is no sample {sample_id!r}. Choose from {', '.join(SAMPLES)}.")
    return SAMPLES[sample_id].path
