"""Binds numbers to a compiled system and runs it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from models_engine.caching import cached_property
from models_engine.compartments.steady_kernel import steady_states
from models_engine.compartments.system import System
from models_engine.compartments.trajectory_kernel import Steps, trajectories
from models_engine.model import Array, Arrays

# Steps are halved until that changes no output by more than this share. The method is of second
# order at worst, so the error that remains is about a third of it.
STEP_TOLERANCE = 6e-4
# A difference of this many people is nothing, however small the output.
_NOBODY = 1e-9
_REFINEMENTS = (2, 4, 8, 16, 32, 64)


@dataclass(frozen=True)
class Trajectory:
    """An integration's results, with samples along the last axis. An inaccurate sample is NaN."""

    end: Array
    values: Array  # (period, output, sample): at the start and at the end of each period
    totals: Array  # the same, integrated over each period


_YEARLY = Steps(period=1.0, longest=0.5)


@dataclass(frozen=True)
class BoundSystem:
    """A system with its numbers: `values` has an array for each input.

    In its methods, `samples` says which entries go with each column of the other arguments.
    """

    system: System
    values: Arrays

    @cached_property
    def _static_inputs(self) -> Array:
        return np.array([self.values[name] for name in self.system.statics[1]])

    @cached_property
    def _dynamic_inputs(self) -> Array:
        return np.array([self.values[name] for name in self.system.dynamics[1]])

    def steady_state(self, drivers: Array, samples: Array) -> tuple[Array, Arrays]:
        """Return the compartments and outputs when each driver is held at a fixed size."""
        system = self.system
        states = np.empty((system.size, len(samples)))
        values = np.empty((len(system.output_names), len(samples)))
        drivers = np.ascontiguousarray(drivers)
        steady_states(
            system.statics[0], self._static_inputs, _indices(samples), drivers, states, values
        )
        return states, dict(zip(system.output_names, values, strict=True))

    def observe(self, state: Array, dials: Array, samples: Array) -> Arrays:
        """Return the outputs at one instant."""
        run = _Integration(self, state, dials, samples, _YEARLY, 0)
        run.advance(run.startable, 1)
        return run.final_values()

    def integrate(
        self, start: Array, dials: Array, samples: Array, *, years: int, alike: int, precision: type
    ) -> Trajectory:
        """Integrate year by year, with steps as short as each column needs.

        `alike` says that the columns come in lots, each of the same number of similar samples.
        """
        integration = partial(
            _Integration,
            self,
            steps=_YEARLY,
            periods=years,
            with_totals=True,
            precision=precision,
        )
        run = integration(start, dials, samples)
        checked = run.series[:, : len(self.system.outputs)]

        def errors(columns: Array) -> Array:
            coarse = integration(start[:, columns], dials[:, columns], samples[columns])
            coarse.advance(coarse.startable, _REFINEMENTS[0] // 2)
            return _errors(checked[..., columns], coarse.series)

        pending = run.startable
        run.advance(pending, _REFINEMENTS[0])
        found = _screened(errors, len(samples), alike) if alike else errors(np.arange(len(samples)))
        pending = pending[~(found[pending] <= STEP_TOLERANCE)]
        for refinement in _REFINEMENTS[1:]:
            if not len(pending):
                break
            before = run.series[..., pending]
            run.advance(pending, refinement)
            pending = pending[~(_errors(checked[..., pending], before) <= STEP_TOLERANCE)]
        run.end[:, pending] = run.series[..., pending] = np.nan
        return Trajectory(run.end, run.values, run.totals)

    def drift(
        self, refinement: int, start: Array, dials: Array, samples: Array, *, years: int
    ) -> tuple[Array, Arrays]:
        """Return the compartments and outputs some years after only the dials changed.

        The steps are set, so that a root finder sees a smooth function.
        """
        steps = Steps(period=float(years), longest=years / 16, opening=years / 32)
        run = _Integration(self, start, dials, samples, steps, 1)
        run.advance(run.startable, refinement)
        return run.end, run.final_values()


def _screened(errors: Callable[[Array], Array], columns: int, alike: int) -> Array:
    """Return each column's error, measured only where it could matter.

    The first sample shows how the lots' errors compare. Every sample is measured in the worst
    lot, which predicts its other errors; those that come to half the tolerance are measured too.
    """
    lots = np.arange(columns).reshape(-1, alike)
    first = errors(lots[:, 0])
    worst = first.argmax()
    with np.errstate(invalid="ignore", divide="ignore"):
        found = (first / first[worst])[:, None] * errors(lots[worst])
    doubtful = ~(found <= STEP_TOLERANCE / 2)
    doubtful[worst] = np.isnan(found[worst])
    found[doubtful] = errors(lots[doubtful])
    return found.ravel()


def _errors(fine: Array, coarse: Array) -> Array:
    """Return each column's largest relative difference, in the outputs that `fine` has."""
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = np.maximum(fine + _NOBODY / STEP_TOLERANCE, 0)
        return (np.abs(fine - coarse[:, : fine.shape[1]]) / scale).max(axis=(0, 1))


def _indices(samples: Array) -> Array:
    return samples.astype(np.int64, copy=False)


class _Integration:
    def __init__(
        self,
        bound: BoundSystem,
        start: Array,
        dials: Array,
        samples: Array,
        steps: Steps,
        periods: int,
        with_totals: bool = False,
        precision: type = np.float64,
    ) -> None:
        self.system, self.steps = bound.system, steps
        self.inputs = (
            bound._dynamic_inputs,
            _indices(samples),
            *map(np.ascontiguousarray, (dials, start)),
        )
        self.startable = np.flatnonzero(np.isfinite(start.sum(axis=0) + dials.sum(axis=0)))
        self.end: Array = np.full(start.shape, np.nan, precision)
        rows = periods + 1 + periods * with_totals
        shape = rows, len(self.system.output_names), len(samples)
        self.series: Array = np.full(shape, np.nan, precision)
        self.values, self.totals = self.series[: periods + 1], self.series[periods + 1 :]

    def advance(self, wanted: Array, refinement: int) -> None:
        model, results = self.system.dynamics[0], (self.end, self.values, self.totals)
        trajectories(model, *self.inputs, wanted, self.steps, refinement, *results)

    def final_values(self) -> Arrays:
        return dict(zip(self.system.output_names, self.values[-1], strict=True))
