"""The result for many places, and the totals and rankings that follow from it."""

from typing import TYPE_CHECKING

import numpy as np

from models_engine.diagnostics.inputs.request import either_start
from models_engine.diagnostics.projection.horizon_figures import total_name
from models_engine.model import Array, Outputs, Result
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


class PlacesResult(Result):
    """`draws` holds yearly series per 100,000 people, each shaped (year, strategy, place).

    They are the effects, `used.<item>` and some counts of patients. Release 1.0 stored none.
    """

    request: _EitherRequest
    # The places that have a result, as positions in the request's list.
    computed: list[int]
    # By outcome and strategy, a value per 100,000 people for each computed place.
    outcomes: dict[str, dict[str, list[float]]]
    # Each notice about a setting, with the positions of the places that it concerns.
    place_notices: dict[str, list[int]]
    problems: list[Problem]
    missed: list[Miss] = []

    @property
    def places(self) -> list[Place]:
        return [self.request.places[index] for index in self.computed]

    def per_100k(self, outcome: str) -> Array:
        """Shaped (strategy, place)."""
        return np.array(list(self.outcomes[outcome].values()))

    def change(self, outcome: str) -> Array:
        """From the comparator, per 100,000 people."""
        return self.per_100k(outcome) - self.outcomes[outcome][self.request.comparator]

    def extra_cost(self) -> Array:
        return self.change(total_name(self.request, "cost"))

    def averted(self, effect: str) -> Array:
        return 0.0 - self.change(total_name(self.request, effect))

    def scales(self) -> Array:
        """Each place's population in hundreds of thousands; 0 where it is not known."""
        return np.array([p.setting.scale if p.setting.population else 0.0 for p in self.places])
