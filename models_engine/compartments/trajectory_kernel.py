"""The compiled loop that integrates, by Krogstad's fourth-order exponential Runge-Kutta method.

Each compartment's constant exits are solved exactly, so fast stages need no tiny steps.

It follows each compartment's change since the start, which is worked out in double precision. So
the steps can be in single: they round only the change, and a steady state stays where it is.
"""

from typing import NamedTuple

import numpy as np

from models_engine.compartments.blocks import (
    block,
    clear,
    copy_lanes,
    gather,
    multiply,
    replay,
    row_sum,
    scatter,
)
from models_engine.compartments.lanes import each, get, lane_count, put
from models_engine.compartments.tables import Dynamics
from models_engine.compiling import kernel
from models_engine.model import Array

# In years. It resolves the fastest stage's jump when a strategy starts (365 a year on same-day
# tests), and is shortened if a stage is faster still.
SHORTEST_STEP = 1 / 128


class Steps(NamedTuple):
    """Step lengths in years, before refinement. `longest` must divide the period evenly."""

    period: float
    longest: float
    # Where nothing jumps at the start, steps shorter than this are skipped.
    opening: float = 0.0


class Start(NamedTuple):
    """Blocks that hold while the steps are taken."""

    slots: Array
    leaving: Array  # each compartment's exit rate
    terms: Array
    forces: Array
    slopes: Array
    outputs: Array


@kernel
def _blank_start(model: Dynamics, like: Array) -> Start:
    size = len(model.exits.cells)
    return Start(
        block(model.tape.slots, like),
        block(size, like),
        block(size + len(model.products), like),
        block(len(model.forces.row_starts) - 1, like),
        block(size, like),
        block(len(model.outputs.row_starts) - 1, like),
    )


@kernel
def _balance(model: Dynamics, terms: Array, total: float) -> None:
    put(terms, model.balance, 0.0)
    others = each(terms, 0.0)
    for compartment in range(len(terms) - len(model.products)):
        others += get(terms, compartment)
    put(terms, model.balance, total - others)


@kernel
def _work_out_start(model: Dynamics, start: Start) -> None:
    """Fill in the rest of `start`, from its slots and compartments."""
    slots, leaving, terms, forces, slopes, outputs = start
    products, size = model.products, len(slopes)
    _balance(model, terms, model.population)
    multiply(model.forces, slots, terms, forces)
    for k in range(len(products)):
        put(terms, size + k, get(forces, products[k, 0]) * get(terms, products[k, 1]))
    for row in range(size):
        put(leaving, row, get(slots, model.exits.cells[row, 1]))
        gain = row_sum(model.arrivals, row, slots, terms)
        put(slopes, row, gain - get(leaving, row) * get(terms, row))
    multiply(model.outputs, slots, terms, outputs)


@kernel
def _complete(model: Dynamics, start: Start, changes: Array, forces: Array) -> None:
    """Fill in the changes of the balance and the products, from those of the compartments."""
    products, size = model.products, len(start.slopes)
    _balance(model, changes, 0.0)
    multiply(model.forces, start.slots, changes, forces)
    for k in range(len(products)):
        force, compartment = products[k, 0], products[k, 1]
        change = get(changes, compartment)
        people = get(start.terms, compartment) + change
        put(changes, size + k, get(forces, force) * people + get(start.forces, force) * change)


# A block of weights has three rows for each compartment: φ1(z), φ2(z) and φ3(z), where z is minus
# the compartment's exit rate times the step.


@kernel
def _double_step(leaving: Array, step: float, weights: Array, doubled: Array) -> None:
    """Work out the weights of `step` from those of half of it, with no exponentials."""
    for row in range(len(leaving)):
        k = 3 * row
        one, two, three = get(weights, k), get(weights, k + 1), get(weights, k + 2)
        both = 2 - get(leaving, row) * (step / 2) * one  # 1 + exp(z)
        put(doubled, k, both * one * 0.5)
        put(doubled, k + 1, (both * two + one) * 0.25)
        put(doubled, k + 2, (both * three + two + one * 0.5) * 0.125)


@kernel
def _first_weights(leaving: Array, step: float, half: Array, whole: Array) -> None:
    """Work out the weights of a step and of half of it, from a series at an eighth of it."""
    for row in range(len(leaving)):
        z = get(leaving, row) * (-step / 8)
        series = each(half, 1.0)
        for order in range(10, 0, -1):
            if order <= 3:
                put(half, 3 * row + order - 1, series * (1 / (1, 1, 2, 6)[order]))
            series = 1 + z * series * (1 / order)
    _double_step(leaving, step / 4, half, whole)
    _double_step(leaving, step / 2, whole, half)
    _double_step(leaving, step, half, whole)


@kernel
def _step(
    model: Dynamics,
    start: Start,
    h: float,
    half: Array,
    whole: Array,
    now: Array,
    work: tuple[Array, ...],
    area: Array,
) -> None:
    """Advance the changes `now`, and add their integral over the step to `area` if it has rows."""
    second, third, fourth, first_gain, later, forces = work
    arrivals, slots, size = model.arrivals, start.slots, len(later)
    for row in range(size):
        gain = row_sum(arrivals, row, slots, now)
        put(first_gain, row, gain)
        slope = get(start.slopes, row) + gain - get(start.leaving, row) * get(now, row)
        put(second, row, get(now, row) + h / 2 * get(half, 3 * row) * slope)
        put(fourth, row, h * get(whole, 3 * row) * slope)
    _complete(model, start, second, forces)
    for row in range(size):
        change = row_sum(arrivals, row, slots, second) - get(first_gain, row)
        put(later, row, change)
        put(third, row, get(second, row) + h * get(half, 3 * row + 1) * change)
    _complete(model, start, third, forces)
    for row in range(size):
        steady, two, three = get(fourth, row), get(whole, 3 * row + 1), get(whole, 3 * row + 2)
        change = row_sum(arrivals, row, slots, third) - get(first_gain, row)
        put(fourth, row, get(now, row) + steady + 2 * h * two * change)
        put(later, row, steady + h * (2 * two - 4 * three) * (get(later, row) + change))
    _complete(model, start, fourth, forces)
    for row in range(len(area)):
        ends, middle = get(now, row) + get(fourth, row), get(second, row) + get(third, row)
        put(area, row, get(area, row) + h / 6 * (ends + 2 * middle))
    for row in range(size):
        change = row_sum(arrivals, row, slots, fourth) - get(first_gain, row)
        weight = 4 * get(whole, 3 * row + 2) - get(whole, 3 * row + 1)
        put(now, row, get(now, row) + get(later, row) + h * weight * change)
    _complete(model, start, now, forces)


@kernel
def _add(target: Array, addition: Array, times: float) -> None:
    for row in range(len(target)):
        put(target, row, get(target, row) + times * get(addition, row))


@kernel
def trajectories(
    model: Dynamics,
    inputs: Array,
    columns: Array,
    dials: Array,
    starts: Array,
    wanted: Array,
    steps: Steps,
    refinement: int,
    ends: Array,
    values: Array,
    totals: Array,
) -> None:
    """Integrate the `wanted` samples, with each step cut into `refinement` pieces.

    `values` gets the outputs at the start and at each period's end. `totals`, unless it is empty,
    gets their integrals over each period. The steps have the precision of `ends`.
    """
    exact, start = _blank_start(model, starts), _blank_start(model, ends)
    size, width, leaving = len(starts), len(start.terms), start.leaving
    now, area = block(width, ends), block(width if len(totals) else 0, ends)
    half, whole = block(3 * size, ends), block(3 * size, ends)
    stages = block(width, ends), block(width, ends), block(width, ends)
    work = (*stages, block(size, ends), block(size, ends), block(len(start.forces), ends))
    outputs = block(len(start.outputs), ends)
    wanted_columns = columns[wanted]

    for first in range(0, len(wanted), lane_count(now)):
        for lane in range(0, lane_count(now), lane_count(exact.slots)):
            gather(dials, wanted, first + lane, exact.slots)
            gather(inputs, wanted_columns, first + lane, exact.slots[len(dials) :])
            replay(model.tape, len(dials) + len(inputs), exact.slots)
            gather(starts, wanted, first + lane, exact.terms)
            _work_out_start(model, exact)
            for n in range(len(start)):
                copy_lanes(exact[n], start[n], lane)
        h = steps.longest
        while h > SHORTEST_STEP:
            h /= 2
        for rate in leaving.ravel():
            while 4 < rate * h < np.inf:
                h /= 2
        h /= refinement
        _first_weights(leaving, h, half, whole)

        scatter(start.outputs, wanted, first, values[0])
        clear(now)
        time = 0.0
        for done in range(1, len(values)):
            clear(area)
            while time < done * steps.period:
                while 2 * h * refinement <= min(max(time, steps.opening), steps.longest):
                    half, whole = whole, half
                    h *= 2
                    _double_step(leaving, h, half, whole)
                time += h
                _step(model, start, h, half, whole, now, work, area)
            multiply(model.outputs, start.slots, now, outputs)
            _add(outputs, start.outputs, 1.0)
            scatter(outputs, wanted, first, values[done])
            if len(totals):
                multiply(model.outputs, start.slots, area, outputs)
                _add(outputs, start.outputs, steps.period)
                scatter(outputs, wanted, first, totals[done - 1])
        _add(now, start.terms, 1.0)
        scatter(now, wanted, first, ends)
