"""The words in which a model is written: compartments, flows and counts.

A declaration holds no numbers. Each rate is a function of a context, called once when a system is
compiled, that returns a formula or an array of them over the layout's strata.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_engine.model import Array

Rate = Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Compartments:
    """Compartment numbers, with one axis for each of the layout's strata."""

    strata: tuple[str, ...]
    numbers: Array

    def at(self, **levels: int) -> "Compartments":
        """Return the compartments at these levels. A flow into them merges the other levels."""
        numbers = self.numbers
        for stratum, level in levels.items():
            axis = self.strata.index(stratum)
            if numbers.shape[axis] > 1:
                numbers = numbers.take([level], axis)
        return Compartments(self.strata, numbers)


class Layout:
    def __init__(self, **levels: int) -> None:
        self.levels = levels
        self.size = 0

    def stage(self, *split_by: str) -> Compartments:
        shape = [count if stratum in split_by else 1 for stratum, count in self.levels.items()]
        numbers = self.size + np.arange(np.prod(shape)).reshape(shape)
        self.size += numbers.size
        return Compartments(tuple(self.levels), numbers)

    def along(self, stratum: str, *values: Any) -> Array:
        """Return an array with one value for each level of a stratum."""
        shape = [len(values) if name == stratum else 1 for name in self.levels]
        return np.array(values, dtype=object).reshape(shape)


@dataclass(frozen=True, eq=False)
class Flow:
    """People move at `rate` a year, times the value of `driver` if there is one."""

    source: Compartments
    target: Compartments
    rate: Rate
    driver: str | None = None


@dataclass(frozen=True, eq=False)
class Count:
    """An output: people times a weight."""

    source: Compartments
    rate: Rate = lambda context: 1.0


@dataclass(frozen=True, eq=False)
class Passing:
    """An output: the size of a flow, counting only people who arrive in `into`."""

    flow: Flow
    into: Compartments
