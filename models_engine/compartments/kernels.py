"""The compiled loops. Each runs a block of samples side by side, one in each lane.

Lanes never mix and no arithmetic is reordered, so a sample's result does not depend on its
neighbours.
"""

from functools import partial

import numpy as np

from models_engine.compartments.lanes import LANES, each, get, put
from models_engine.compartments.tables import Reduction, Sparse, Structure
from models_engine.compiling import kernel
from models_engine.model import Array

# In years, before refinement. The first must resolve the fastest stage's jump when a strategy
# starts (365 a year on same-day tests), and is shortened if a stage is faster still.
FIRST_STEP = 1 / 128
LONGEST_STEP = 1 / 2

# For the helpers that allocate nothing: counting references would cost as much as their work.
helper = partial(kernel, _nrt=False)


@kernel
def _block(rows: int) -> Array:
    """Aligned to a cache line, so that no vector straddles two."""
    spare = np.empty(rows * LANES + 8)
    skip = (-np.int64(spare.ctypes.data) % 64) // 8
    return spare[skip : skip + rows * LANES].reshape(rows, LANES)


@kernel
def _gather(source: Array, columns: Array, start: int, block: Array) -> None:
    """Copy a block of columns. Spare lanes repeat the last, so they hold valid numbers."""
    picked = np.empty(LANES, np.uint64)
    for lane in range(LANES):
        picked[lane] = columns[min(start + lane, len(columns) - 1)]
    for row in range(len(source)):
        for lane in range(LANES):
            block[row, lane] = source[row, picked[lane]]


@helper
def _scatter(block: Array, columns: Array, start: int, target: Array) -> None:
    for row in range(len(target)):
        for lane in range(min(LANES, len(columns) - start)):
            target[row, columns[start + lane]] = block[row, lane]


@helper
def _fill(matrix: Sparse, rates: Array, dials: Array, cells: Array) -> None:
    for cell in range(len(cells)):
        put(cells, cell, 0.0)
    entries = matrix.entries
    for e in range(len(entries)):
        cell, rate, dial, sign = entries[e, 0], entries[e, 1], entries[e, 2], entries[e, 3]
        put(cells, cell, get(cells, cell) + sign * get(rates, rate) * get(dials, dial))


@helper
def _multiply(matrix: Sparse, cells: Array, terms: Array, out: Array) -> None:
    starts, columns = matrix.row_starts, matrix.columns
    for row in range(len(starts) - 1):
        total = each(0.0)
        for cell in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            total += get(cells, cell) * get(terms, columns[cell])
        put(out, row, total)


@kernel
def steady_states(
    model: Structure,
    plan: Reduction,
    rates: Array,
    rate_columns: Array,
    drivers: Array,
    states: Array,
    values: Array,
) -> None:
    """Fill `states` and the outputs' `values`, with every driver held at the given size."""
    size = len(states)
    everyone = np.arange(len(rate_columns))
    lane_rates, dials = _block(len(rates)), _block(len(drivers) + 1)
    flows, output_cells = _block(len(plan.flows.columns)), _block(len(model.outputs.columns))
    terms, lane_values = _block(size + len(model.products)), _block(len(values))
    put(dials, len(drivers), 1.0)

    for start in range(0, len(rate_columns), LANES):
        _gather(rates, rate_columns, start, lane_rates)
        _gather(drivers, everyone, start, dials)
        _fill(plan.flows, lane_rates, dials, flows)

        for step in range(len(plan.order)):
            leaving = each(0.0)
            for k in range(plan.outflow_starts[step], plan.outflow_starts[step + 1]):
                leaving += get(flows, plan.outflows[k, 0])
            for k in range(plan.inflow_starts[step], plan.inflow_starts[step + 1]):
                put(flows, plan.inflows[k, 0], get(flows, plan.inflows[k, 0]) / leaving)
            for k in range(plan.reroute_starts[step], plan.reroute_starts[step + 1]):
                rerouted = get(flows, plan.reroutes[k, 1]) * get(flows, plan.reroutes[k, 2])
                put(flows, plan.reroutes[k, 0], get(flows, plan.reroutes[k, 0]) + rerouted)

        total = each(1.0)
        put(terms, model.balance, total)
        for step in range(len(plan.order) - 1, -1, -1):
            people = each(0.0)
            for k in range(plan.inflow_starts[step], plan.inflow_starts[step + 1]):
                people += get(flows, plan.inflows[k, 0]) * get(terms, plan.inflows[k, 1])
            put(terms, plan.order[step], people)
            total += people
        scale = model.population / total
        for compartment in range(size):
            put(terms, compartment, get(terms, compartment) * scale)
        for k in range(len(model.products)):
            put(terms, size + k, get(terms, model.products[k, 1]))

        _fill(model.outputs, lane_rates, dials, output_cells)
        _multiply(model.outputs, output_cells, terms, lane_values)
        _scatter(terms, everyone, start, states)
        _scatter(lane_values, everyone, start, values)


@helper
def _arrivals(
    model: Structure,
    cells: Array,
    pressure_cells: Array,
    terms: Array,
    pressures: Array,
    out: Array,
) -> None:
    """Complete `terms` from its compartments, and give every change but the constant exits."""
    size, products = len(out), model.products
    put(terms, model.balance, 0.0)
    others = each(0.0)
    for compartment in range(size):
        others += get(terms, compartment)
    put(terms, model.balance, model.population - others)
    _multiply(model.pressure, pressure_cells, terms, pressures)
    for k in range(len(products)):
        put(terms, size + k, get(pressures, products[k, 0]) * get(terms, products[k, 1]))
    _multiply(model.arrivals, cells, terms, out)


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
def _add(total: Array, weight: float, terms: Array) -> None:
    for row in range(len(terms)):
        put(total, row, get(total, row) + weight * get(terms, row))


@kernel
def trajectories(
    model: Structure,
    rates: Array,
    rate_columns: Array,
    all_dials: Array,
    starts: Array,
    wanted: Array,
    period: float,
    refinement: int,
    ends: Array,
    values: Array,
    totals: Array,
) -> None:
    """Integrate the `wanted` samples by Krogstad's fourth-order exponential Runge-Kutta method.

    Each compartment's constant exits are solved exactly, so fast stages need no tiny steps.
    Steps start short and double; each is cut into `refinement` pieces. `values` gets the outputs
    at the start and at each period's end, and `totals` their integrals over each period.
    """
    size, forces = len(starts), len(model.pressure.row_starts) - 1
    width = size + len(model.products)
    lane_rates, dials = _block(len(rates)), _block(len(all_dials) + 1)
    leaving, cells = _block(size), _block(len(model.arrivals.columns))
    pressure_cells = _block(len(model.pressure.columns))
    output_cells, lane_values = _block(len(model.outputs.columns)), _block(values.shape[1])
    now, stage, area = _block(width), _block(width), _block(width)
    first, second, third, fourth = _block(size), _block(size), _block(size), _block(size)
    half, whole = _block(4 * size), _block(4 * size)
    pressures = _block(forces)
    put(dials, len(all_dials), 1.0)
    wanted_rates = rate_columns[wanted]

    for start in range(0, len(wanted), LANES):
        _gather(rates, wanted_rates, start, lane_rates)
        _gather(all_dials, wanted, start, dials)
        _gather(starts, wanted, start, now)
        _fill(model.exits, lane_rates, dials, leaving)
        _fill(model.arrivals, lane_rates, dials, cells)
        _fill(model.pressure, lane_rates, dials, pressure_cells)
        _fill(model.outputs, lane_rates, dials, output_cells)

        h = FIRST_STEP
        for rate in leaving.ravel():
            while 4 < rate * h < np.inf:
                h /= 2
        h /= refinement
        _first_weights(leaving, h, half, whole)

        _arrivals(model, cells, pressure_cells, now, pressures, first)
        _multiply(model.outputs, output_cells, now, lane_values)
        _scatter(lane_values, wanted, start, values[0])

        time = 0.0
        for done in range(1, len(values)):
            for row in range(width):
                put(area, row, 0.0)
            while time < done * period:
                unrefined = h * refinement
                if unrefined < LONGEST_STEP and time >= 2 * unrefined:
                    half, whole = whole, half
                    _double_step(half, whole)
                    h *= 2
                time += h
                _add(area, h / 6, now)

                for row in range(size):
                    gain = h / 2 * get(half, 4 * row + 1) * get(first, row)
                    put(stage, row, get(half, 4 * row) * get(now, row) + gain)
                _arrivals(model, cells, pressure_cells, stage, pressures, second)
                _add(area, h / 3, stage)

                for row in range(size):
                    change = get(second, row) - get(first, row)
                    put(stage, row, get(stage, row) + h * get(half, 4 * row + 2) * change)
                _arrivals(model, cells, pressure_cells, stage, pressures, third)
                _add(area, h / 3, stage)

                for row in range(size):
                    gain = h * get(whole, 4 * row + 1) * get(first, row)
                    put(now, row, get(whole, 4 * row) * get(now, row) + gain)
                    change = get(third, row) - get(first, row)
                    put(stage, row, get(now, row) + 2 * h * get(whole, 4 * row + 2) * change)
                _arrivals(model, cells, pressure_cells, stage, pressures, fourth)
                _add(area, h / 6, stage)

                for row in range(size):
                    two, three = get(whole, 4 * row + 2), get(whole, 4 * row + 3)
                    middle = get(second, row) + get(third, row) - 2 * get(first, row)
                    last = get(fourth, row) - get(first, row)
                    gain = (2 * two - 4 * three) * middle + (4 * three - two) * last
                    put(now, row, get(now, row) + h * gain)
                _arrivals(model, cells, pressure_cells, now, pressures, first)

            _multiply(model.outputs, output_cells, now, lane_values)
            _scatter(lane_values, wanted, start, values[done])
            _multiply(model.outputs, output_cells, area, lane_values)
            _scatter(lane_values, wanted, start, totals[done - 1])
        _scatter(now, wanted, start, ends)
