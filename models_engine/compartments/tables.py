"""The array forms that the kernels read."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from models_engine.compartments.formulas import Tape, record
from models_engine.model import Array

# Formulas by row and column.
Cells = Mapping[tuple[int, int], Any]


class Sparse(NamedTuple):
    """A sparse matrix, row by row. Its values are in the slots of a tape."""

    row_starts: Array
    cells: Array  # column, slot


class Dynamics(NamedTuple):
    """A model as matrices over its terms: the compartments, then the products."""

    tape: Tape
    exits: Sparse  # one cell per compartment: its constant exit rates
    arrivals: Sparse  # every other change in each compartment
    forces: Sparse  # of infection
    outputs: Sparse
    products: Array  # force, compartment
    balance: int  # the compartment that holds everyone who is in no other
    population: float


class Reduction(NamedTuple):
    """The order in which to remove compartments when finding a steady state.

    Removing a compartment reroutes its inflows over its outflows (Grassmann, Taksar and
    Heyman's state reduction). Nothing is subtracted, so nobody can come out negative.
    """

    order: Array
    outflow_starts: Array
    outflows: Array  # cells
    inflow_starts: Array
    inflows: Array  # cell, source
    reroute_starts: Array
    reroutes: Array  # receiving cell, inflow cell, outflow cell


class Statics(NamedTuple):
    """A model whose drivers are held fixed, which makes it linear."""

    tape: Tape
    flows: Sparse
    outputs: Sparse
    reduction: Reduction
    balance: int
    population: float


def tabulate(
    matrices: Sequence[tuple[int, Cells]], dials: Sequence[str]
) -> tuple[Tape, list[str], list[Sparse]]:
    """Return a tape, its inputs and a table for each matrix, given as (row count, cells).

    Cells are numbered in order of row and column.
    """
    places = [sorted(cells) for _rows, cells in matrices]
    wanted = [cells[p] for (_, cells), order in zip(matrices, places, strict=True) for p in order]
    tape, inputs, slots = record(wanted, dials)
    tables = []
    for (rows, _cells), order in zip(matrices, places, strict=True):
        row, column = _integers(order, 2).T
        starts = np.searchsorted(row, np.arange(rows + 1)).astype(np.uint32)
        tables.append(Sparse(starts, np.column_stack([column, slots[: len(order)]])))
        slots = slots[len(order) :]
    return tape, inputs, tables


@lru_cache(maxsize=8)
def plan_reduction(
    size: int, flows: frozenset[tuple[int, int]], keep: int
) -> tuple[Reduction, list[tuple[int, int]]]:
    """Return the plan and its cells, by target and source. Everything must lead to `keep`."""
    sources: dict[int, set[int]] = defaultdict(set)
    targets: dict[int, set[int]] = defaultdict(set)
    for target, source in flows:
        sources[target].add(source)
        targets[source].add(target)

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

    cells = {place: number for number, place in enumerate(sorted(flows | rerouted))}
    outflows = [[cells[target, c] for target in after] for c, _, after, _ in steps]
    inflows = [[(cells[c, source], source) for source in before] for c, before, _, _ in steps]
    reroutes = [
        [(cells[target, source], cells[c, source], cells[target, c]) for target, source in pairs]
        for c, _, _, pairs in steps
    ]
    plan = Reduction(
        np.array([step[0] for step in steps], dtype=np.uint32),
        *_ragged(outflows, 1),
        *_ragged(inflows, 2),
        *_ragged(reroutes, 3),
    )
    return plan, list(cells)


def _integers(rows: list, width: int) -> Array:
    return np.array(rows, dtype=np.uint32).reshape(-1, width)


def _ragged(groups: list[list], width: int) -> tuple[Array, Array]:
    starts = np.cumsum([0] + [len(group) for group in groups], dtype=np.uint32)
    return starts, _integers([item for group in groups for item in group], width)
