"""The compiled loop that integrates, by Krogstad's fourth-order exponential Runge-Kutta method.

Each compartment's constant exits are solved exactly, so fast stages need no tiny steps.
"""

from typing import NamedTuple

import numpy as np

from models_engine.compartments.blocks import (
    block,
    gather,
    helper,
    multiply,
    replay,
    row_sum,
    scatter,
)
from models_engine.compartments.lanes import LANES, each, get, put
from models_engine.compartments.tables import Dynamics
from models_engine.compiling import kernel
from models_engine.model import Array

# In years. It resolves the fastest stage's jump when a strategy starts (365 a year on same-day
# tests), and is shortened if a stage is faster still.
SHORTEST_STEP = 1 / 128


class Steps(NamedTuple):
    """In years, before refinement. Steps double up to `longest`, which must divide the period."""

    period: float
    longest: float
    # Where nothing jumps at the start, steps shorter than this are skipped.
    opening: float = 0.0


@helper
def _complete(model: Dynamics, slots: Array, terms: Array, forces: Array) -> None:
    """Fill in the balance and the products, from the other compartments."""
    products = model.products
    size = len(terms) - len(products)
    put(terms, model.balance, 0.0)
    others = each(0.0)
    for compartment in range(size):
        others += get(terms, compartment)
    put(terms, model.balance, model.population - others)
    multiply(model.forces, slots, terms, forces)
    for k in range(len(products)):
        put(terms, size + k, get(forces, products[k, 0]) * get(terms, products[k, 1]))


# A block of weights has four rows for each compartment: exp(z), φ1(z), φ2(z) and φ3(z), where
# z is minus the compartment's exit rate times the step.


@helper
def _double_step(weights: Array, doubled: Array) -> None:
    """The weights of a step twice as long: no exponentials and no cancellation."""
    for k in range(0, len(weights), 4):
        decay, one = get(weights, k), get(weights, k + 1)
        two, three = get(weights, k + 2), get(weights, k + 3)
        put(doubled, k, decay * decay)
        put(doubled, k + 1, (decay + 1) * one * 0.5)
        put(doubled, k + 2, ((decay + 1) * two + one) * 0.25)
        put(doubled, k + 3, ((decay + 1) * three + two + one * 0.5) * 0.125)


@helper
def _first_weights(leaving: Array, step: float, half: Array, whole: Array) -> None:
    """The weights of a step and of half of it, from a series at an eighth of it."""
    for row in range(len(leaving)):
        z = get(leaving, row) * (-step / 8)
        series = each(1.0)
        for order in range(10, 3, -1):
            series = 1 + z * series * (1 / order)
        for order in range(3, 0, -1):
            put(half, 4 * row + order, series * (1 / (1, 1, 2, 6)[order]))
            series = 1 + z * series * (1 / order)
        put(half, 4 * row, series)
    _double_step(half, whole)
    _double_step(whole, half)
    _double_step(half, whole)


@helper
def _step(
    model: Dynamics,
    slots: Array,
    h: float,
    half: Array,
    whole: Array,
    now: Array,
    work: tuple[Array, ...],
    area: Array,
) -> None:
    """Advance `now`, and add the terms' integral over the step to `area` if it has rows."""
    second, third, fourth, first_gain, later, forces = work
    arrivals, size = model.arrivals, len(later)
    for row in range(size):
        gain = row_sum(arrivals, row, slots, now)
        put(first_gain, row, gain)
        kept = get(half, 4 * row) * get(now, row)
        put(second, row, kept + h / 2 * get(half, 4 * row + 1) * gain)
    _complete(model, slots, second, forces)
    for row in range(size):
        change = row_sum(arrivals, row, slots, second) - get(first_gain, row)
        put(later, row, change)
        put(third, row, get(second, row) + h * get(half, 4 * row + 2) * change)
    _complete(model, slots, third, forces)
    for row in range(size):
        gain, two, three = get(first_gain, row), get(whole, 4 * row + 2), get(whole, 4 * row + 3)
        change = row_sum(arrivals, row, slots, third) - gain
        steady = get(whole, 4 * row) * get(now, row) + h * get(whole, 4 * row + 1) * gain
        put(fourth, row, steady + 2 * h * two * change)
        put(later, row, steady + h * (2 * two - 4 * three) * (get(later, row) + change))
    _complete(model, slots, fourth, forces)
    for row in range(len(area)):
        ends, middle = get(now, row) + get(fourth, row), get(second, row) + get(third, row)
        put(area, row, get(area, row) + h / 6 * (ends + 2 * middle))
    for row in range(size):
        change = row_sum(arrivals, row, slots, fourth) - get(first_gain, row)
        weight = 4 * get(whole, 4 * row + 3) - get(whole, 4 * row + 2)
        put(now, row, get(later, row) + h * weight * change)
    _complete(model, slots, now, forces)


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
    gets their integrals over each period.
    """
    size = len(starts)
    width = size + len(model.products)
    slots, leaving, lane_values = block(model.tape.slots), block(size), block(values.shape[1])
    now, area = block(width), block(width if len(totals) else 0)
    half, whole = block(4 * size), block(4 * size)
    forces = block(len(model.forces.row_starts) - 1)
    work = (block(width), block(width), block(width), block(size), block(size), forces)
    wanted_columns = columns[wanted]

    for start in range(0, len(wanted), LANES):
        gather(dials, wanted, start, slots)
        gather(inputs, wanted_columns, start, slots[len(dials) :])
        replay(model.tape, len(dials) + len(inputs), slots)
        for row in range(size):
            put(leaving, row, get(slots, model.exits.cells[row, 1]))
        h = steps.longest
        while h > SHORTEST_STEP:
            h /= 2
        for rate in leaving.ravel():
            while 4 < rate * h < np.inf:
                h /= 2
        h /= refinement
        _first_weights(leaving, h, half, whole)

        gather(starts, wanted, start, now)
        _complete(model, slots, now, forces)
        multiply(model.outputs, slots, now, lane_values)
        scatter(lane_values, wanted, start, values[0])
        time = 0.0
        for done in range(1, len(values)):
            for row in range(len(area)):
                put(area, row, 0.0)
            while time < done * steps.period:
                while 2 * h * refinement <= min(max(time, steps.opening), steps.longest):
                    half, whole = whole, half
                    _double_step(half, whole)
                    h *= 2
                time += h
                _step(model, slots, h, half, whole, now, work, area)
            multiply(model.outputs, slots, now, lane_values)
            scatter(lane_values, wanted, start, values[done])
            if len(totals):
                multiply(model.outputs, slots, area, lane_values)
                scatter(lane_values, wanted, start, totals[done - 1])
        scatter(now, wanted, start, ends)
