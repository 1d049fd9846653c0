"""Compiles a declaration, binds numbers to it and runs it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from models_engine.compartments import kernels
from models_engine.compartments.declaration import Compartments, Count, Flow, Layout, Passing
from models_engine.compartments.tables import Entry, Reduction, Structure, plan_reduction, sparse
from models_engine.model import Array, Arrays

# Steps are halved until that changes no output by more than this share. The method is of second
# order at worst, so the error that remains is about a third of it.
STEP_TOLERANCE = 6e-4
# A difference of this many people is nothing, however small the output.
_NOBODY = 1e-9
REFINEMENTS = (2, 4, 8, 16, 32, 64)


@dataclass(frozen=True)
class Trajectory:
    """Samples run along the last axis. One that could not be integrated accurately is NaN."""

    end: Array
    values: Array  # (period, output, sample): at the start and at the end of each period
    totals: Array  # the same, integrated over each period


class System:
    """A closed population: whoever is in no other compartment is in `balance`.

    A driver is a dial, set at run time, times its pressure (a weighted count of people). A driver
    with no pressure is the dial alone. `extras` are outputs with no say in the step length, so
    that adding one, or changing a price in one, leaves every other figure as it was.
    """

    def __init__(
        self,
        layout: Layout,
        flows: Sequence[Flow],
        drivers: Mapping[str, Sequence[Count]],
        outputs: Mapping[str, Sequence[Count | Passing]],
        balance: Compartments,
        population: float,
        extras: Mapping[str, Sequence[Count | Passing]] | None = None,
    ) -> None:
        self.checked_outputs = len(outputs)
        outputs = {**outputs, **(extras or {})}
        self.size = layout.size
        self.output_names = list(outputs)
        self.rate_rows: dict[Flow | Count, tuple[slice, tuple[int, ...]]] = {}
        self.rate_count = 0
        self._dials = [*drivers, None]
        self._forces = [name for name, pressure in drivers.items() if pressure]
        self._product_columns: dict[tuple[int, int], int] = {}

        moves = [(s, e) for flow in flows for s, e in self._entries(flow) if s != e.row]
        self._chain = [entry._replace(column=source) for source, entry in moves]
        exits, arrivals = [], [entry for _, entry in moves]
        for source, entry in moves:
            if entry.column == source:
                exits.append(entry._replace(row=source))
            else:
                arrivals.append(entry._replace(row=source, sign=-1))
        balancing = int(balance.numbers.item())
        self.structure = Structure(
            exits=sparse(self.size, exits, [(c, c) for c in range(self.size)])[0],
            arrivals=sparse(self.size, [e for e in arrivals if e.row != balancing])[0],
            pressure=sparse(len(self._forces), self._sums([drivers[f] for f in self._forces]))[0],
            outputs=sparse(len(outputs), self._sums(list(outputs.values())))[0],
            products=np.array(list(self._product_columns), dtype=np.int64).reshape(-1, 2),
            balance=balancing,
            population=population,
        )

    @cached_property
    def reduction(self) -> Reduction:
        return plan_reduction(self.size, self._chain, self.structure.balance)

    def by_name(self, series: Array) -> Arrays:
        """Splits an array whose second axis is the outputs."""
        return dict(zip(self.output_names, series.swapaxes(0, 1), strict=True))

    def final_values(self, path: Trajectory) -> Arrays:
        return dict(zip(self.output_names, path.values[-1], strict=True))

    def bind(self, context: Any, samples: tuple[int, ...]) -> "BoundSystem":
        """Evaluate every rate. `samples` is the sample axes' shape; they are then flattened."""
        rates = np.empty((self.rate_count, *samples))
        for declared, (rows, shape) in self.rate_rows.items():
            rates[rows].reshape(shape + samples)[...] = declared.rate(context)
        return BoundSystem(self, rates.reshape(self.rate_count, -1))

    def _entries(self, declared: Flow | Count) -> Iterator[tuple[int, Entry]]:
        """Each source compartment, with an entry whose row is its target."""
        driver = declared.driver if isinstance(declared, Flow) else None
        target = declared.target if isinstance(declared, Flow) else declared.source
        sources, targets = np.broadcast_arrays(declared.source.numbers, target.numbers)
        if declared not in self.rate_rows:
            rows = slice(self.rate_count, self.rate_count + sources.size)
            self.rate_rows[declared], self.rate_count = (rows, sources.shape), rows.stop
        pairs = zip(sources.ravel().tolist(), targets.ravel().tolist(), strict=True)
        for rate, (source, row) in enumerate(pairs, self.rate_rows[declared][0].start):
            column = source
            if driver in self._forces:
                column = self._product_columns.setdefault(
                    (self._forces.index(driver), source), self.size + len(self._product_columns)
                )
            yield source, Entry(row, column, rate, self._dials.index(driver))

    def _sums(self, sums: Sequence[Sequence[Count | Passing]]) -> Iterator[Entry]:
        for row, terms in enumerate(sums):
            for term in terms:
                declared, within = (
                    (term.flow, term.into) if isinstance(term, Passing) else (term, term.source)
                )
                counted = set(within.numbers.ravel().tolist())
                for _, entry in self._entries(declared):
                    if entry.row in counted:
                        yield entry._replace(row=row)


@dataclass(frozen=True)
class BoundSystem:
    """A system with its rates. `samples` says whose rates go with each column of the arguments."""

    system: System
    rates: Array

    def steady_state(self, drivers: Array, samples: Array) -> tuple[Array, Arrays]:
        """The compartments and outputs when each driver is held at a fixed size."""
        system = self.system
        states = np.empty((system.size, len(samples)))
        values = np.empty((len(system.output_names), len(samples)))
        kernels.steady_states(
            system.structure,
            system.reduction,
            self.rates,
            samples.astype(np.int64),
            np.ascontiguousarray(drivers),
            states,
            values,
        )
        return states, dict(zip(system.output_names, values, strict=True))

    def observe(self, state: Array, dials: Array) -> Arrays:
        """Every sample's outputs at one instant."""
        run = _Integration(self, state, dials, np.arange(state.shape[1]), 0, 1)
        run.advance(run.startable, 1)
        return self.system.final_values(run.trajectory())

    def integrate(self, start: Array, dials: Array, samples: Array, *, years: int) -> Trajectory:
        """Year by year, with steps as short as each sample needs."""
        run = _Integration(self, start, dials, samples, years, 1)
        checked = slice(self.system.checked_outputs)
        pending = run.startable
        run.advance(pending, REFINEMENTS[0] // 2)
        for refinement in REFINEMENTS:
            coarse = run.series[:, checked].take(pending, axis=-1)
            run.advance(pending, refinement)
            fine = run.series[:, checked].take(pending, axis=-1)
            with np.errstate(invalid="ignore"):
                agree = np.abs(fine - coarse) <= STEP_TOLERANCE * fine + _NOBODY
            pending = pending[~agree.all(axis=(0, 1))]
            if not len(pending):
                break
        run.end[:, pending] = run.series[..., pending] = np.nan
        return run.trajectory()

    def integrate_with(
        self, refinements: Array, start: Array, dials: Array, samples: Array, *, years: int
    ) -> Trajectory:
        """As one period with set steps, so that a root finder sees a smooth function."""
        run = _Integration(self, start, dials, samples, 1, years)
        for refinement in np.unique(refinements):
            run.advance(run.startable[refinements[run.startable] == refinement], int(refinement))
        return run.trajectory()


class _Integration:
    def __init__(
        self,
        bound: BoundSystem,
        start: Array,
        dials: Array,
        samples: Array,
        periods: int,
        years: int,
    ) -> None:
        self.system = system = bound.system
        self.periods, self.years = periods, float(years)
        self.inputs = (
            bound.rates,
            samples.astype(np.int64),
            *map(np.ascontiguousarray, (dials, start)),
        )
        self.startable = np.flatnonzero(np.isfinite(start.sum(axis=0) + dials.sum(axis=0)))
        self.end = np.full(start.shape, np.nan)
        # The values at each period's edges, then the totals over each period.
        self.series = np.full((2 * periods + 1, len(system.output_names), len(samples)), np.nan)

    def advance(self, wanted: Array, refinement: int) -> None:
        values, totals = self.series[: self.periods + 1], self.series[self.periods + 1 :]
        kernels.trajectories(
            self.system.structure,
            *self.inputs,
            wanted,
            self.years,
            refinement,
            self.end,
            values,
            totals,
        )

    def trajectory(self) -> Trajectory:
        return Trajectory(
            self.end, self.series[: self.periods + 1], self.series[self.periods + 1 :]
        )
