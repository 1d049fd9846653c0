"""How far an epidemic is from the setting's incidence, drug resistance and HIV.

The unknowns are the logarithms of the three forces of infection and of HIV incidence at a steady
state. With those fixed the steady state is a linear problem, and the transmission rate and
fitnesses can be read off it.
"""

import numpy as np

from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.strata import INH, MDR, STRAINS, SUSCEPTIBLE
from models_engine.model import Array, Arrays

HIV, DRIVER_COUNT = 3, 4

# A strain whose share of new cases is below this percentage is not transmitted.
NEGLIGIBLE_PERCENT = 0.01

# Bounds on the unknowns: no force of infection or HIV incidence above 50 a year.
LOWEST, HIGHEST = np.log(1e-30), np.log(50)

# Fitness moves far less than the shares do, so its miss is scaled up to count alike.
_TIE_WEIGHT = 20


def logit(part: Array | float, whole: Array | float) -> Array:
    return np.log(part / (whole - part))


class EpidemicTargets:
    """What a batch's epidemics must match, where `incidence` is that of the steady state.

    In its methods, `samples` names the sample of each column.
    """

    def __init__(self, batch: Batch, incidence: Array) -> None:
        self.batch, self.incidence = batch, incidence
        setting = batch.setting
        self.among_adults = ~np.isnan(setting.hiv_percent)
        self.hiv = np.where(self.among_adults, setting.hiv_percent, setting.hiv_among_tb_percent)
        self.inh_given = ~np.isnan(setting.inh_percent)
        self.present = np.array(
            [
                np.ones(len(batch), bool),
                ~(setting.inh_percent < NEGLIGIBLE_PERCENT),
                setting.mdr_percent >= NEGLIGIBLE_PERCENT,
                self.hiv > 1e-12,
            ]
        )
        shares = logit(np.array([setting.inh_percent, setting.mdr_percent, self.hiv]), 100)
        self._wanted = np.vstack([np.log(incidence), shares])

    def first_guess(self) -> Array:
        p, setting = self.batch.parameters, self.batch.setting
        mdr = setting.mdr_percent / 100
        inh_without_target = np.minimum(0.002 + 2 * mdr, _inh_cap(mdr))
        inh = np.where(self.inh_given, setting.inh_percent / 100, inh_without_target)
        force = self.incidence / POPULATION / 0.15
        hiv_odds = self.hiv / (100 - self.hiv) / np.where(self.among_adults, 1, 15)
        hiv = hiv_odds * (1 / p.adult_life_expectancy + p.hiv_death_rate)
        return np.where(
            self.present, np.log([force * (1 - inh - mdr), force * inh, force * mdr, hiv]), 0
        )

    def drivers(self, unknowns: Array, samples: Array) -> Array:
        return np.exp(unknowns[:DRIVER_COUNT]) * self.present[:, samples]

    def dials(self, drivers: Array, steady: Arrays) -> Array:
        """Return the dials that keep the drivers at these sizes; see flows.DRIVERS."""
        pressures = [steady[f"infectious_{name}"] for name in STRAINS]
        dials = drivers.copy()
        np.divide(drivers[:HIV], pressures, out=dials[:HIV], where=drivers[:HIV] > 0)
        return dials

    def misses(
        self, unknowns: Array, samples: Array, dials: Array, steady: Arrays, today: Arrays
    ) -> tuple[Array, Array]:
        """Return each target's miss on a log scale, and whether the INH share is at its cap."""
        new, among_adults = today["incidence_new"], self.among_adults[samples]
        found = [
            np.log(steady["incidence"]),
            logit(today["inh_incidence_new"], new),
            logit(today["mdr_incidence_new"], new),
            np.where(
                among_adults,
                logit(today["people_with_hiv"], POPULATION),
                logit(today["hiv_tb_incidence"], today["incidence"]),
            ),
        ]
        misses = found - self._wanted[:, samples]

        # INH fitness is tied to MDR fitness, unless the INH share reaches its cap first. Both
        # misses rise with the INH force, so the larger one is the one that binds.
        past_tie = _TIE_WEIGHT * ((dials[INH] - dials[MDR] / 4) / dials[SUSCEPTIBLE] - 3 / 4)
        cap = _inh_cap(steady["mdr_incidence_new"] / steady["incidence_new"])
        past_cap = logit(steady["inh_incidence_new"], steady["incidence_new"]) - logit(cap, 1)
        inh_given = self.inh_given[samples]
        misses[INH] = np.where(inh_given, misses[INH], np.maximum(past_tie, past_cap))
        # An absent strain's unknown does nothing, so it is simply held at 0.
        held = np.where(self.present[:, samples], misses, unknowns[:DRIVER_COUNT])
        return held, ~inh_given & (past_cap > past_tie)


def _inh_cap(mdr_share: Array) -> Array:
    return np.minimum(0.3, (1 - mdr_share) / 2)
