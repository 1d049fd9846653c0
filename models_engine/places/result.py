"""The result for many places, and the totals and rankings that follow from it."""

from typing import TYPE_CHECKING

import numpy as np

from models_engine.diagnostics.inputs.request import either_start
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.result import DiagnosticsResult
from models_engine.model import Array, Arrays, Outputs
from models_engine.places.request import Place, PlacesRequest, Problem, ProgrammePlacesRequest
from models_engine.stored_json import PositionsByText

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
    """The result for many places. `draws` holds the yearly series."""

    request: _EitherRequest
    # The places that have a result, as positions in the request's list.
    computed: list[int]
    # By outcome and strategy, a value per 100,000 people for each computed place.
    outcomes: dict[str, dict[str, list[float]]]
    # Each notice about a setting, with the positions of the places that it concerns.
    place_notices: PositionsByText
    problems: list[Problem]
    missed: list[Miss] = []
    # People with undiagnosed TB today, per 100,000, by computed place.
    undiagnosed_prevalence: list[float]

    @property
    def strategy_keys(self) -> list[str]:
        return list(self.outcomes["incidence"])

    @property
    def places(self) -> list[Place]:
        return [self.request.places[index] for index in self.computed]

    @property
    def settings(self) -> list[Setting]:
        return [place.setting for place in self.places]

    def per_100k(self, outcome: str) -> Array:
        return np.array([self.outcomes[outcome][key] for key in self.strategy_keys])

    def series(self, name: str) -> Array:
        assert self.draws
        before = self.draws[f"before.{name}"][:, None]
        after = before + self.draws[f"change.{name}"]
        # Changes are stored to seven digits, and an item that is given up must leave nothing.
        return np.moveaxis(np.where(np.abs(after) < 1e-6 * before, 0.0, after), 0, -1)

    def scales(self) -> Array:
        """Count a place without a population as having no people."""
        return np.array([one.scale if one.population else 0.0 for one in self.settings])

    def local_prices(self) -> list[dict[str, float]]:
        return [place.local_costs() for place in self.places]

    def modelled_incidences(self) -> Array:
        name = "extrapulmonary_percent"
        shared = getattr(getattr(self.request, "programme", None), name, 0)
        percents = np.array([place.local_programme().get(name, shared) for place in self.places])
        return np.array([one.incidence for one in self.settings]) * (1 - percents / 100)

    def undiagnosed(self) -> Array:
        return np.array(self.undiagnosed_prevalence)
