"""Compiles a declaration to the tables that the kernels run."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from models_engine.caching import cached_property
from models_engine.compartments.declaration import Compartments, Count, Flow, Passing
from models_engine.compartments.formulas import Formula
from models_engine.compartments.tables import Cells, Dynamics, Statics, plan_reduction, tabulate
from models_engine.model import Array, Arrays

Terms = Sequence[Count | Passing]


class _Entry(NamedTuple):
    source: int
    target: int
    rate: Any
    driver: str | None


@dataclass(frozen=True, eq=False)
class System:
    """A closed population: whoever is in no other compartment is in `balance`.

    A driver is a dial, set at run time, times its pressure (a weighted count of people). A driver
    with no pressure is the dial alone. `extras` are outputs with no say in the step length, so
    that adding one, or changing a price in one, leaves every other figure as it was.
    """

    # The number of compartments. Any that the layout has beyond it are left out, with their flows.
    size: int
    flows: Sequence[Flow]
    drivers: Mapping[str, Sequence[Count]]
    balance: Compartments
    population: float
    # What the rates are functions of.
    context: Any
    outputs: Mapping[str, Terms]
    extras: Mapping[str, Terms]
    # Inputs that are set at run time, after the dials.
    adjusted: tuple[str, ...] = ()

    @cached_property
    def output_names(self) -> list[str]:
        return [*self.outputs, *self.extras]

    def by_name(self, series: Array) -> Arrays:
        """Split an array whose second axis is the outputs, by their names."""
        return dict(zip(self.output_names, series.swapaxes(0, 1), strict=True))

    @cached_property
    def statics(self) -> tuple[Statics, list[str]]:
        """The tables for steady states, and the inputs that they need."""
        flows: dict[tuple[int, int], Any] = defaultdict(float)
        outputs: dict[tuple[int, int], Any] = defaultdict(float)
        for entry in self._moves():
            flows[entry.target, entry.source] += _driven(entry)
        for row, entry in self._counted():
            outputs[row, entry.source] += _driven(entry)
        size, balance = self.size, int(self.balance.numbers.item())
        plan, places = plan_reduction(size, frozenset(flows), balance)
        tape, inputs, (chain, sums) = self._tabulate(
            (size, {place: flows[place] for place in places}), (len(self.output_names), outputs)
        )
        return Statics(tape, chain, sums, plan, balance, self.population), inputs

    @cached_property
    def dynamics(self) -> tuple[Dynamics, list[str]]:
        """The tables for trajectories, and the inputs that they need."""
        size, balance = self.size, int(self.balance.numbers.item())
        forces = [name for name, pressure in self.drivers.items() if pressure]
        products: dict[tuple[int, int], int] = {}

        def term(entry: _Entry) -> tuple[int, Any]:
            """Return an entry's column and rate. A driven flow acts on force × source."""
            if entry.driver not in forces:
                return entry.source, _driven(entry)
            product = forces.index(entry.driver), entry.source
            return products.setdefault(product, size + len(products)), entry.rate

        exits: dict[tuple[int, int], Any] = {(c, c): 0.0 for c in range(size)}
        arrivals, pressures, outputs = (defaultdict[tuple[int, int], Any](float) for _ in range(3))
        for entry in self._moves():
            column, rate = term(entry)
            arrivals[entry.target, column] += rate
            if column == entry.source:
                exits[column, column] += rate
            else:
                arrivals[entry.source, column] -= rate
        for row, name in enumerate(forces):
            for entry in self._entries(self.drivers[name]):
                pressures[row, entry.source] += entry.rate * Formula(name)
        for row, entry in self._counted():
            column, rate = term(entry)
            outputs[row, column] += rate
        tape, inputs, (leaving, arriving, pressing, sums) = self._tabulate(
            (size, exits),
            (size, {place: rate for place, rate in arrivals.items() if place[0] != balance}),
            (len(forces), pressures),
            (len(self.output_names), outputs),
        )
        pairs = np.array(list(products), np.uint32).reshape(-1, 2)
        model = Dynamics(tape, leaving, arriving, pressing, sums, pairs, balance, self.population)
        return model, inputs

    def _tabulate(self, *matrices: tuple[int, Cells]) -> Any:
        return tabulate(matrices, [*self.drivers, *self.adjusted])

    def _moves(self) -> Iterator[_Entry]:
        return (entry for entry in self._entries(self.flows) if entry.source != entry.target)

    def _counted(self) -> Iterator[tuple[int, _Entry]]:
        for row, terms in enumerate([*self.outputs.values(), *self.extras.values()]):
            for term in terms:
                declared, within = (
                    (term.flow, term.into) if isinstance(term, Passing) else (term, term.source)
                )
                counted = set(within.numbers.ravel().tolist())
                yield from ((row, e) for e in self._entries([declared]) if e.target in counted)

    def _entries(self, declarations: Sequence[Flow | Count]) -> Iterator[_Entry]:
        """Yield an entry for each source compartment whose rate is not always 0."""
        for declared in declarations:
            driver = declared.driver if isinstance(declared, Flow) else None
            target = declared.target if isinstance(declared, Flow) else declared.source
            sources, targets = np.broadcast_arrays(declared.source.numbers, target.numbers)
            rates = np.broadcast_to(np.asarray(declared.rate(self.context), object), sources.shape)
            for source, to, rate in zip(sources.flat, targets.flat, rates.flat, strict=True):
                if rate != 0 and source < self.size:
                    yield _Entry(int(source), int(to), rate, driver)


def _driven(entry: _Entry) -> Any:
    return entry.rate * Formula(entry.driver) if entry.driver else entry.rate
