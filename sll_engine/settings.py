"""Everything besides the data that decides a result."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Protocol

from sll_engine.errors import InputError
from sll_engine.knowledge import Knowledge
from sll_engine.wording import some

SCORE_TITLES = {"bdeu": "BDeu", "bic": "BIC", "mixed": "Mixed", "auto": "Automatic"}
SCORES = tuple(SCORE_TITLES)
ORDERS = ("columns", "strongest", "random")
SPOUSE_RULES = ("paper", "confirmed")
# The dynamic program keeps 2^max_exact entries and scores every set of max_parents + 1 nodes.
MAX_EXACT_LIMIT = 24
MAX_PARENTS_LIMIT = 10
ESS_RANGE = (1e-6, 1e6)


class DefaultLimit(int):
    """A limit that nobody chose. It equals its number, but a method may do without it."""

    def __call__(self) -> int:
        # scikit-learn's checks allow a default of a type of its own only if it is callable.
        return int(self)


# The paper's, since counts cannot bear more parents. SLL+R under the mixed score can.
DEFAULT_MAX_PARENTS = DefaultLimit(5)


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `SLL`, checked. The defaults are the paper's."""

    score: str = "bdeu"
    ess: float = 1.0
    max_parents: int = DEFAULT_MAX_PARENTS
    max_exact: int = 20
    order: str | tuple[str, ...] = "columns"
    seed: int = 0
    spouse_rule: str = "paper"
    knowledge: Knowledge = field(default_factory=Knowledge)
    # Whether `max_parents` was given. As a field, it tells a given 5 from the default in `==`.
    limits_parents: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        _check_choice("score", self.score, SCORES)
        _check_choice("spouse_rule", self.spouse_rule, SPOUSE_RULES)
        if isinstance(self.order, str) or not isinstance(self.order, Iterable):
            _check_choice("order", self.order, ORDERS, also=", or a list of column names")
        else:
            object.__setattr__(self, "order", tuple(map(str, self.order)))
        low, high = ESS_RANGE
        if not isinstance(self.ess, Real) or not low <= float(self.ess) <= high:
            raise InputError(f"ess must be a number from {low:g} to {high:g}, not {self.ess!r}.")
        object.__setattr__(self, "ess", float(self.ess))
        object.__setattr__(self, "limits_parents", not isinstance(self.max_parents, DefaultLimit))
        if self.limits_parents:
            self._check_whole("max_parents", 1, MAX_PARENTS_LIMIT)
        self._check_whole("max_exact", 1, MAX_EXACT_LIMIT)
        self._check_whole("seed", 0, math.inf)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(with_default_limit(state))
        self.__post_init__()

    def _check_whole(self, name: str, low: int, high: float) -> None:
        value = getattr(self, name)
        if not isinstance(value, Integral) or not low <= int(value) <= high:
            span = f"from {low} up" if high == math.inf else f"from {low} to {high}"
            raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
        object.__setattr__(self, name, int(value))

    def as_keywords(self) -> dict[str, Any]:
        """For `SLL(data, **settings.as_keywords())`."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.init}

    def changes(self, since: Settings | None = None) -> dict[str, Any]:
        """The keywords that differ from the defaults, or from those of `since`."""
        usual = (since or Settings()).as_keywords()
        return {
            name: value
            for name, value in self.as_keywords().items()
            if value != usual[name] or type(value) is not type(usual[name])
        }

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold; `from_dict` reads them back."""
        values = asdict(self) | {"max_parents": int(self.max_parents)}
        if not self.limits_parents or self.max_parents != DEFAULT_MAX_PARENTS:
            del values["limits_parents"]  # it goes without saying
        return values

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Settings:
        try:
            knowledge = Knowledge(**values.get("knowledge", {}))
            return cls(**with_default_limit(values) | {"knowledge": knowledge})
        except TypeError as error:
            raise InputError(f"The settings cannot be read: {error}.") from error


def with_default_limit(stored: dict[str, Any]) -> dict[str, Any]:
    """Stored values, in which a `max_parents` of 5 is the default unless `limits_parents` is set.

    Earlier releases wrote the default as a plain 5.
    """
    values = dict(stored)
    is_given = values.pop("limits_parents", False)
    if not is_given and values.get("max_parents") == DEFAULT_MAX_PARENTS:
        values["max_parents"] = DEFAULT_MAX_PARENTS
    return values


def binning_note(
    data: NamedKinds, score: str, how: str = '--recommended, or score="auto" with method="sll+r"'
) -> str | None:
    """What to tell the user where this score takes the table's amounts by their bins.

    `how` is the way to the recommended learner from where the user is.
    """
    amounts = [name for name, kind in zip(data.names, data.kinds) if kind == "amount"]
    if not amounts or score not in ("bdeu", "bic"):
        return None
    return (
        f"{SCORE_TITLES[score]} counts categories, so amounts were cut into bins "
        f"({some(amounts, 3)}), which can lose links and invent others. The "
        f"recommended learner takes them as amounts: {how}."
    )


class NamedKinds(Protocol):
    """What `binning_note` reads of a Dataset."""

    @property
    def names(self) -> Sequence[str]: ...

    @property
    def kinds(self) -> Sequence[str]: ...


def require_whole(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}.")


def _check_choice(name: str, value: object, choices: tuple[str, ...], also: str = "") -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}{also}; not {value!r}.")
