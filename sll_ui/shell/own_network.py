"""A network from the builder, as the few choices that make it and its sample again."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from sll_engine import InputError
from sll_engine.data import KnownNetwork, random_network
from sll_engine.formats import Work
from sll_engine.tables import ReadOptions
from sll_ui.shell.typed_arcs import parse_arcs

FIRST_ARCS = "Cloudy -> Rain -> Wet grass\nCloudy -> Sprinkler -> Wet grass\nWet grass -> Slippery"
LIMITS = {"states": (2, 4), "rows": (10, 100_000), "draw": (0, 2**53 - 1)}
OPEN_RECIPE = "table.network"  # in the view: the text of the recipe that made the open table


@dataclass(frozen=True)
class NetworkRecipe:
    """`draw` seeds the random tables, and `tables` holds the edited ones, by `table_key`."""

    arcs: str = FIRST_ARCS
    states: int = 2
    rows: int = 2000
    draw: int = 0
    tables: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> NetworkRecipe:
        try:
            recipe = cls(**json.loads(text))
        except (ValueError, TypeError, RecursionError):
            raise InputError("Its network is cut short or damaged.") from None
        for name, value in vars(recipe).items():
            if not _is_valid(name, value):
                raise InputError(f"Its network cannot have {str(value)[:40]} as its {name}.")
        return recipe

    @classmethod
    def in_view(cls, view: Mapping[str, Any]) -> NetworkRecipe:
        """What the builder shows."""
        chosen: dict[str, Any] = {name: view.get(f"build.{name}") for name in vars(cls())}
        return cls(**{name: value for name, value in chosen.items() if _is_valid(name, value)})

    def view(self) -> dict[str, Any]:
        return {f"build.{name}": value for name, value in vars(self).items()}

    def changes(self) -> dict[str, Any]:
        """The arcs always, so that a link outlasts a change of the first example."""
        usual = vars(NetworkRecipe(arcs=""))
        return {k: value for k, value in vars(self).items() if k == "arcs" or value != usual[k]}

    def text(self) -> str:
        return json.dumps(self.changes(), separators=(",", ":"), ensure_ascii=False)

    def network(self) -> KnownNetwork:
        network = random_network(parse_arcs(self.arcs), states=self.states, seed=self.draw)
        for name in network.names:
            if (table := self.tables.get(table_key(network, name))) is not None:
                with suppress(InputError):
                    network = replace(network, tables={**network.tables, name: table})
        return network


def table_key(network: KnownNetwork, name: str) -> str:
    """An edited table holds for as long as its variable keeps the same parents and states."""
    return repr((name, network.parents[name], len(network.states[name])))


@lru_cache(maxsize=4)
def built_work(text: str) -> Work:
    recipe = NetworkRecipe.parse(text)
    network = recipe.network()
    return Work(
        "my_network.csv",
        network.sample(recipe.rows).to_frame().to_csv(index=False).encode(),
        ReadOptions(separator=",", header=True, use=network.names),
        targets=(max(network.names, key=network.dag.degree),),
        true_arcs=tuple(network.dag.edges),
        view={**recipe.view(), OPEN_RECIPE: text},
    )


def _is_valid(name: str, value: Any) -> bool:
    if type(value) is not type(getattr(NetworkRecipe(), name)):
        return False
    return name not in LIMITS or LIMITS[name][0] <= value <= LIMITS[name][1]
