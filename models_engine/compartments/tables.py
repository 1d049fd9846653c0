"""The array forms that the kernels read."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from models_engine.model import Array


class Entry(NamedTuple):
    """Adds `sign × rates[rate] × dials[dial]` to a matrix at (row, column)."""

    row: int
    column: int
    rate: int
    dial: int
    sign: int = 1


class Sparse(NamedTuple):
    """A sparse matrix's cells, row by row, and the entries that fill them."""

    row_starts: Array
    columns: Array
    entries: Array  # cell, rate, dial, sign


class Structure(NamedTuple):
    """A model as matrices over its terms: the compartments, then the products."""

    exits: Sparse  # one cell per compartment: its constant exit rates
    arrivals: Sparse  # every other change in each compartment
    pressure: Sparse  # the weighted count of people behind each force of infection
    outputs: Sparse
    products: Array  # pressure, compartment
    balance: int  # the compartment that holds everyone who is in no other
    population: float


class Reduction(NamedTuple):
    """The order in which to remove compartments when finding a steady state.

    Removing a compartment reroutes its inflows over its outflows (Grassmann, Taksar and
    Heyman's state reduction). Nothing is subtracted, so nobody can come out negative.
    """

    flows: Sparse
    order: Array
    outflow_starts: Array
    outflows: Array  # cells
    inflow_starts: Array
    inflows: Array  # cell, source
    reroute_starts: Array
    reroutes: Array  # receiving cell, inflow cell, outflow cell


def sparse(
    rows: int, entries: Iterable[Entry], empty_cells: Iterable[tuple[int, int]] = ()
) -> tuple[Sparse, dict[tuple[int, int], int]]:
    """The matrix, and the number of the cell at each (row, column)."""
    entries = list(entries)
    places = sorted({(entry.row, entry.column) for entry in entries}.union(empty_cells))
    cells = {place: number for number, place in enumerate(places)}
    matrix = Sparse(
        row_starts=np.searchsorted([row for row, _ in places], np.arange(rows + 1)),
        columns=np.array([column for _, column in places], dtype=np.int64),
        entries=_integers([(cells[e.row, e.column], e.rate, e.dial, e.sign) for e in entries], 4),
    )
    return matrix, cells


def plan_reduction(size: int, flows: list[Entry], keep: int) -> Reduction:
    """`flows` has targets as rows and sources as columns. Every compartment must lead to `keep`."""
    sources: dict[int, set[int]] = defaultdict(set)
    targets: dict[int, set[int]] = defaultdict(set)
    for flow in flows:
        sources[flow.row].add(flow.column)
        targets[flow.column].add(flow.row)

    steps = []
    rerouted: set[tuple[int, int]] = set()
    remaining = set(range(size)) - {keep}
    while remaining:
        removed = min(remaining, key=lambda c: (len(sources[c]) * len(targets[c]), c))
        remaining.remove(removed)
        before, after = sorted(sources[removed]), sorted(targets[removed])
        for source in before:
            targets[source] = targets[source].union(after) - {removed, source}
        for target in after:
            sources[target] = sources[target].union(before) - {removed, target}
        pairs = [(target, source) for source in before for target in after if source != target]
        rerouted.update(pairs)
        steps.append((removed, before, after, pairs))

    matrix, cells = sparse(size, flows, rerouted)
    outflows = [[cells[target, c] for target in after] for c, _, after, _ in steps]
    inflows = [[(cells[c, source], source) for source in before] for c, before, _, _ in steps]
    reroutes = [
        [(cells[target, source], cells[c, source], cells[target, c]) for target, source in pairs]
        for c, _, _, pairs in steps
    ]
    return Reduction(
        matrix,
        np.array([step[0] for step in steps], dtype=np.int64),
        *_ragged(outflows, 1),
        *_ragged(inflows, 2),
        *_ragged(reroutes, 3),
    )


def _integers(rows: list, width: int) -> Array:
    return np.array(rows, dtype=np.int64).reshape(-1, width)


def _ragged(groups: list[list], width: int) -> tuple[Array, Array]:
    starts = np.cumsum([0] + [len(group) for group in groups], dtype=np.int64)
    return starts, _integers([item for group in groups for item in group], width)
