"""Fits the epidemic under smear to the setting, for a whole batch at once.

The unknowns are the logarithms of the three forces of infection and of HIV incidence at a
steady state. With those fixed the steady state is a linear problem, and the transmission rate
and fitnesses can be read off it. A declining epidemic adds the lowered transmission rate.
"""

from dataclasses import dataclass, fields

import numpy as np

from models_engine.analysis.roots import find_roots, is_solved
from models_engine.compartments.fitting import fit_trajectories
from models_engine.compartments.system import BoundSystem
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.batch import Batch
from models_engine.diagnostics.model.strata import INH, MDR, STRAINS, SUSCEPTIBLE
from models_engine.model import Array, Arrays

HIV, LOWERED = 3, 4
DECLINING_BELOW = 50
DECLINE_YEARS = 50
DECLINE_FACTOR = 6
# A strain whose share of new cases is below this percentage is not transmitted.
NEGLIGIBLE_PERCENT = 0.01

# Bounds on the unknowns: no force of infection or HIV incidence above 50 a year.
_LOWEST, _HIGHEST = np.log(1e-30), np.log(50)


@dataclass(frozen=True)
class Fit:
    """Samples run along the last axis. One that could not be fitted is NaN throughout."""

    state: Array  # the compartments today
    dials: Array  # see flows.DRIVERS
    inh_capped: Array
    unknowns: Array  # a good first guess for a similar setting
    misses: Array  # by how much each target was missed, on a log scale

    @property
    def succeeded(self) -> Array:
        return np.isfinite(self.dials.sum(axis=0))

    def take(self, samples: Array) -> "Fit":
        return Fit(*(getattr(self, field.name)[..., samples] for field in fields(self)))


def calibrate(batch: Batch, baseline: BoundSystem, guess: Array | None = None) -> Fit:
    """`baseline` is the calibration system bound to the batch. `guess` is one sample's unknowns."""
    count = len(batch)
    fit = Fit(
        state=np.full((baseline.system.size, count), np.nan),
        dials=np.full((4, count), np.nan),
        inh_capped=np.zeros(count, bool),
        unknowns=np.full((5, count), np.nan),
        misses=np.full((5, count), np.nan),
    )
    problem = _Problem(batch, baseline)
    possible = batch.is_possible()
    with np.errstate(all="ignore"):
        if guess is not None and not np.isnan(guess[LOWERED]):
            similar = np.flatnonzero(possible & problem.declining)
            problem.solve(np.repeat(guess[:, None], len(similar), axis=1), similar, fit)
        cold = np.flatnonzero(possible & ~fit.succeeded)
        steady = problem.solve(problem.first_guess()[:, cold], cold, fit)
        declining = problem.declining[cold]
        # Transmission has to fall by about a fifth for each halving of incidence.
        fall = 0.4 * np.log(batch.setting.incidence / problem.steady_incidence)[cold]
        problem.solve(np.vstack([steady, fall])[:, declining], cold[declining], fit)
    return fit


def logit(part: Array, whole: Array | float) -> Array:
    return np.log(part / (whole - part))


class _Problem:
    def __init__(self, batch: Batch, baseline: BoundSystem) -> None:
        self.baseline = baseline
        self.setting = setting = batch.setting
        self.parameters = batch.parameters
        self.declining = setting.incidence < DECLINING_BELOW
        earlier = np.minimum(DECLINING_BELOW, DECLINE_FACTOR * setting.incidence)
        self.steady_incidence = np.where(self.declining, earlier, setting.incidence)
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

    def first_guess(self) -> Array:
        p = self.parameters
        mdr = self.setting.mdr_percent / 100
        inh_without_target = np.minimum(0.002 + 2 * mdr, _inh_cap(mdr))
        inh = np.where(self.inh_given, self.setting.inh_percent / 100, inh_without_target)
        force = self.steady_incidence / POPULATION / 0.15
        hiv_odds = self.hiv / (100 - self.hiv) / np.where(self.among_adults, 1, 15)
        hiv = hiv_odds * (1 / p.adult_life_expectancy + p.hiv_death_rate)
        return np.where(
            self.present, np.log([force * (1 - inh - mdr), force * inh, force * mdr, hiv]), 0
        )

    def solve(self, guess: Array, samples: Array, fit: Fit) -> Array:
        """Record in `fit` the samples whose kind of epidemic matches the number of unknowns."""
        if not len(samples):
            return guess
        highest = np.array([_HIGHEST] * 4 + [1.0])[: len(guess), None]

        def missed(x: Array, which: Array, refinements: Array | None = None) -> Array:
            return self._evaluate(x, samples[which], refinements)[0]

        if len(guess) > LOWERED:
            unknowns, misses, refinements = fit_trajectories(missed, guess, _LOWEST, highest)
        else:
            (unknowns, misses), refinements = find_roots(missed, guess, _LOWEST, highest), None
        _, state, dials, capped = self._evaluate(unknowns, samples, refinements)
        final = self.declining[samples] == (len(guess) > LOWERED)
        fit.misses[: len(guess), samples[final]] = misses[:, final]
        solved = final & is_solved(misses)
        done = samples[solved]
        fit.state[:, done], fit.dials[:, done] = state[:, solved], dials[:, solved]
        fit.inh_capped[done], fit.unknowns[: len(guess), done] = capped[solved], unknowns[:, solved]
        return unknowns

    def _evaluate(
        self, unknowns: Array, samples: Array, refinements: Array | None
    ) -> tuple[Array, Array, Array, Array]:
        present = self.present[:, samples]
        drivers = np.exp(unknowns[:LOWERED]) * present
        state, steady = self.baseline.steady_state(drivers, samples)
        dials = drivers.copy()
        for strain, name in enumerate(STRAINS):
            dials[strain] = np.where(
                present[strain], dials[strain] / steady[f"infectious_{name}"], 0
            )

        # INH fitness is tied to MDR fitness, unless the INH share reaches its cap first. Both
        # misses rise with the INH force, so the larger one is the one that binds.
        inh_fitness, mdr_fitness = dials[[INH, MDR]] / dials[SUSCEPTIBLE]
        past_tie = _TIE_WEIGHT * (inh_fitness - (1 - (1 - mdr_fitness) / 4))
        cap = _inh_cap(steady["mdr_incidence_new"] / steady["incidence_new"])
        past_cap = logit(steady["inh_incidence_new"], steady["incidence_new"]) - logit(cap, 1)

        today, extra = steady, []
        if refinements is not None:
            dials[:HIV] *= np.exp(unknowns[LOWERED])
            decline = self.baseline.integrate_with(
                refinements, state, dials, samples, years=DECLINE_YEARS
            )
            state, today = decline.end, self.baseline.system.final_values(decline)
            extra = [np.log(today["incidence"] / self.setting.incidence[samples])]

        inh_given = self.inh_given[samples]
        inh, mdr, hiv = self._share_misses(today, samples)
        misses = [
            np.log(steady["incidence"] / self.steady_incidence[samples]),
            np.where(inh_given, inh, np.maximum(past_tie, past_cap)),
            mdr,
            hiv,
        ]
        # An absent strain's unknown does nothing, so it is simply held at 0.
        held = np.where(present, misses, unknowns[:LOWERED])
        return np.vstack([held, *extra]), state, dials, ~inh_given & (past_cap > past_tie)

    def _share_misses(self, found: Arrays, samples: Array) -> tuple[Array, Array, Array]:
        hiv = np.where(
            self.among_adults[samples],
            logit(found["people_with_hiv"], POPULATION),
            logit(found["hiv_tb_incidence"], found["incidence"]),
        )
        new = found["incidence_new"]
        return (
            logit(found["inh_incidence_new"], new) - logit(self.setting.inh_percent[samples], 100),
            logit(found["mdr_incidence_new"], new) - logit(self.setting.mdr_percent[samples], 100),
            hiv - logit(self.hiv[samples], 100),
        )


# Fitness moves far less than the shares do, so its miss is scaled up to count alike.
_TIE_WEIGHT = 20


def _inh_cap(mdr_share: Array) -> Array:
    return np.minimum(0.3, (1 - mdr_share) / 2)
