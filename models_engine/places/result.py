"""The result for many places, and the totals and rankings that follow from it."""

from typing import TYPE_CHECKING

import numpy as np

from models_engine.diagnostics.inputs.request import either_start
from models_engine.diagnostics.inputs.setting import POPULATION, Setting
from models_engine.diagnostics.result import Choice, DiagnosticsResult
from models_engine.model import Array, Arrays, Outputs
from models_engine.places.request import Place, PlacesRequest, Problem, ProgrammePlacesRequest
from models_engine.stored_json import Figures, PositionsByText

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
    """Return the comparator's series, and each choice's change from them in single precision.

    The seven digits of a total would lose a small change.
    """
    comparator = list(request.option_names()).index(request.comparator)
    before = {name: values[:, comparator].copy() for name, values in series.items()}
    return {f"before.{name}": values for name, values in before.items()} | {
        f"change.{name}": (values - before[name][:, None]).astype(np.float32)
        for name, values in series.items()
    }


class PlacesAction(Choice):
    # By outcome, a value per 100,000 people for each computed place.
    outcomes: dict[str, Figures]
    # For each computed place, whether the action changes anything there.
    applies: list[bool]


class PlacesResult(DiagnosticsResult):
    """The result for many places. `draws` holds the yearly series."""

    request: _EitherRequest
    # The places that have a result, as positions in the request's list.
    computed: list[int]
    strategies: dict[str, Choice]
    actions: dict[str, PlacesAction] = {}
    # By outcome and strategy, a value per 100,000 people for each computed place.
    outcomes: dict[str, dict[str, Figures]]
    # Each notice about a setting, with the positions of the places that it concerns.
    place_notices: PositionsByText
    problems: list[Problem]
    missed: list[Miss] = []
    # People with undiagnosed TB today, per 100,000, by computed place.
    undiagnosed_prevalence: list[float]

    @property
    def choices(self) -> dict[str, Choice]:
        return self.strategies | self.actions

    def applies(self) -> Array:
        everywhere = [[True] * len(self.computed)] * len(self.strategies)
        return np.array(everywhere + [action.applies for action in self.actions.values()])

    @property
    def places(self) -> list[Place]:
        return [self.request.places[index] for index in self.computed]

    @property
    def settings(self) -> list[Setting]:
        return [place.setting for place in self.places]

    def per_100k(self, outcome: str) -> Array:
        of_actions = (action.outcomes[outcome] for action in self.actions.values())
        return np.array([*self.outcomes[outcome].values(), *of_actions])

    def yearly(self, name: str) -> tuple[Array, Array] | None:
        assert self.draws
        if f"before.{name}" not in self.draws:
            return None
        return self.draws[f"before.{name}"].T, np.moveaxis(self.draws[f"change.{name}"], 0, -1)

    def scales(self) -> Array:
        """Count a place without a population as having no people."""
        return np.array([one.scale if one.population else 0.0 for one in self.settings])

    def local_prices(self) -> list[dict[str, float]]:
        return [place.local_costs() for place in self.places]

    @property
    def total_scale(self) -> float:
        without_cases = sum(place.population or 0 for place in self.request.empty_places)
        return super().total_scale + without_cases / POPULATION

    def programme_figure(self, name: str) -> Array:
        shared = getattr(getattr(self.request, "programme", None), name, None)
        own = (getattr(getattr(place, "programme", None), name, None) for place in self.places)
        return np.array([shared if figure is None else figure for figure in own], float)

    def undiagnosed(self) -> Array:
        return np.array(self.undiagnosed_prevalence)
