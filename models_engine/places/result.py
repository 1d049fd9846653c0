"""The result for many places, and the totals and rankings that follow from it."""

from typing import TYPE_CHECKING

import numpy as np

from models_engine.diagnostics.inputs.request import either_start
from models_engine.diagnostics.result import DiagnosticsResult
from models_engine.model import Array, Arrays, Outputs
from models_engine.places.request import Place, PlacesRequest, Problem, ProgrammePlacesRequest

if TYPE_CHECKING:
    _EitherRequest = PlacesRequest
else:
    _EitherRequest = either_start(PlacesRequest, ProgrammePlacesRequest)


class Miss(Outputs):
    """A figure of a place's programme that the fit could not meet."""

    place: int  # its position in the request's list
    figure: str
    given: float
    modelled: float


def compact_series(request: PlacesRequest, series: Arrays) -> Arrays:
    """Return the comparator's series, and each strategy's change from them in single precision.

    The seven digits of a total would lose a small change.
    """
    comparator = list(request.packages).index(request.comparator)
    before = {name: values[:, comparator].copy() for name, values in series.items()}
    return {f"before.{name}": values for name, values in before.items()} | {
        f"change.{name}": (values - before[name][:, None]).astype(np.float32)
        for name, values in series.items()
    }


class PlacesResult(DiagnosticsResult):
    """The result for many places. `draws` holds the yearly series; release 1.0 stored none."""

    request: _EitherRequest
    # The places that have a result, as positions in the request's list.
    computed: list[int]
    # By outcome and strategy, a value per 100,000 people for each computed place.
    outcomes: dict[str, dict[str, list[float]]]
    # Each notice about a setting, with the positions of the places that it concerns.
    place_notices: dict[str, list[int]]
    problems: list[Problem]
    missed: list[Miss] = []
    # People with undiagnosed TB today, per 100,000, by computed place. Empty before engine 1.2.
    undiagnosed_prevalence: list[float] = []

    @property
    def strategy_keys(self) -> list[str]:
        """The strategies that were run, which may be fewer than a request would run today."""
        return list(self.outcomes["incidence"])

    @property
    def places(self) -> list[Place]:
        return [self.request.places[index] for index in self.computed]

    def per_100k(self, outcome: str) -> Array:
        """Return an outcome, shaped (strategy, place)."""
        by_strategy = self.outcomes[outcome]
        return np.array([by_strategy[key] for key in self.strategy_keys])

    def has_series(self, name: str) -> bool:
        """Say whether this run stored the series that `yearly` would read."""
        return f"before.{name}" in (self.draws or ())

    def yearly(self, name: str) -> tuple[Array, Array]:
        """Return an effect, a count of people or `used.<item>`, per 100,000 people.

        The first array is the comparator's, by (year, place). The second is the change from it,
        by (year, strategy, place).
        """
        assert self.draws
        return self.draws[f"before.{name}"], self.draws[f"change.{name}"]

    def scales(self) -> Array:
        """Return each place's population in hundreds of thousands, or 0 where it is not known."""
        return np.array([p.setting.scale if p.setting.population else 0.0 for p in self.places])
