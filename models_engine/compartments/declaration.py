"""The words in which a model is written: compartments, flows and counts.

A declaration holds no numbers. Each rate is a function of a context, called when a system is
bound, that returns an array over the layout's strata followed by the context's sample axes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_engine.model import Array

Rate = Callable[[Any], Array | float]


@dataclass(frozen=True, eq=False)
class Compartments:
    """Compartment numbers, with one axis for each of the layout's strata."""

    strata: tuple[str, ...]
    numbers: Array

    def at(self, **levels: int) -> "Compartments":
        """Only these levels. As a flow's target, this is where people of every level arrive."""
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

    def along(self, stratum: str, *values: Array | float) -> Array:
        """One value for each level of a stratum. The result has two sample axes."""
        stacked = np.empty((len(values), max(getattr(value, "size", 1) for value in values)))
        for level, value in enumerate(values):
            stacked[level] = value
        shape = [len(values) if name == stratum else 1 for name in self.levels]
        return stacked.reshape(*shape, 1, -1)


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
