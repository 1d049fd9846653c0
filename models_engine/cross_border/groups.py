"""The population as groups, each of people who live in one region and are now in one region."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models_engine.cross_border import kernel
from models_engine.cross_border.parameters import Parameters, under_host_care
from models_engine.cross_border.sections import Change, Region, Route
from models_engine.model import Array

DAYS_A_YEAR = 365
SEED_YEAR = 1800
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Groups:
    """Residents at home come first, then one group for each route. Regions count from 0 here."""

    home: Array
    place: Array
    values: Array  # (groups, kernel.COLUMNS)
    transmission: Array  # by place
    calibration_year: int

    @property
    def region_count(self) -> int:
        return len(self.transmission)

    @property
    def is_visiting(self) -> Array:
        return np.asarray(self.home != self.place)

    def column(self, name: str) -> Array:
        return self.values[:, kernel.COLUMNS.index(name)]

    def by_home(self, amounts: Array) -> Array:
        """Sum (..., groups) into (..., regions)."""
        totals = [amounts[..., self.home == home].sum(-1) for home in range(self.region_count)]
        return np.stack(totals, axis=-1)

    def by_place(self, amounts: Array) -> Array:
        return replace(self, home=self.place).by_home(amounts)

    def chosen_by(self, change: Change) -> Array:
        """Which groups a scenario's row applies to."""
        chosen = np.ones(len(self.home), dtype=bool)
        if change.home:
            chosen &= self.home == change.home - 1
        if change.place:
            chosen &= self.place == change.place - 1
        if change.parameter in ("trips_per_resident", "stay_days"):
            chosen &= self.is_visiting
        return chosen

    def after(self, change: Change) -> Self:
        chosen = self.chosen_by(change)
        changed = replace(self, values=self.values.copy(), transmission=self.transmission.copy())
        if change.parameter == "transmission_rate":
            changed.transmission[np.unique(self.place[chosen])] *= change.multiplier
        elif change.parameter == "stay_days":
            changed.column("return_rate")[chosen] /= change.multiplier
        else:
            changed.column(change.parameter)[chosen] *= change.multiplier
        return changed

    def seeded(self, populations: Array) -> Array:
        """Everyone at home and susceptible, but for one case in the first region."""
        state = np.zeros((len(self.home), kernel.STATE_COLUMNS))
        state[: self.region_count, kernel.SUSCEPTIBLE] = populations
        # A small, fast-growing region can project back to less than one person.
        first_case = min(1.0, populations[0] / 2)
        state[0, kernel.SUSCEPTIBLE] -= first_case
        state[0, kernel.UNDETECTED] = first_case
        return state

    def run(
        self, state: Array, first_year: int, last_year: int, tolerance: float = TOLERANCE
    ) -> Array | None:
        """The (years, groups, columns) states, both ends included, or None if the solver fails."""
        states = np.empty((last_year - first_year + 1, *state.shape))
        states[0] = state
        solved = kernel.integrate(
            self.values.view(kernel.RECORD).ravel(),
            self.home,
            self.place,
            self.transmission,
            float(self.calibration_year),
            float(first_year),
            tolerance,
            states,
        )
        return states if solved else None


def visitor_parameters(route: Route, regions: Sequence[Region]) -> Parameters:
    home, host = regions[route.home - 1].parameters, regions[route.destination - 1].parameters
    by_rule = under_host_care(home, host) if route.care == "host" else home
    return route.parameters.over(by_rule) if route.parameters else by_rule


def build_groups(
    regions: Sequence[Region], routes: Sequence[Route], calibration_year: int
) -> Groups:
    """From filled inputs. Every transmission rate is 1 until it is calibrated."""
    rows = [dict(region.parameters, trips_per_resident=0, return_rate=0) for region in regions]
    for route in routes:
        trips, returns = route.trips_per_resident, DAYS_A_YEAR / route.stay_days
        visitors = visitor_parameters(route, regions)
        rows.append(dict(visitors, trips_per_resident=trips, return_rate=returns))
    at_home = range(len(regions))
    return Groups(
        home=np.array([*at_home, *(route.home - 1 for route in routes)]),
        place=np.array([*at_home, *(route.destination - 1 for route in routes)]),
        values=np.array([[row[name] for name in kernel.COLUMNS] for row in rows], dtype=float),
        transmission=np.ones(len(regions)),
        calibration_year=calibration_year,
    )


def sampled_cells(groups: Groups) -> Array:
    """A mask of the values that the sensitivity analysis varies, beside the transmission rates."""
    fixed = ("birth_rate", "background_death_rate", "programme_start_year")
    return (groups.values > 0) & ~np.isin(kernel.COLUMNS, fixed)
