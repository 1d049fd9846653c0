"""The compiled loop that finds steady states."""

import numpy as np

from models_engine.compartments.blocks import block, gather, multiply, replay, scatter
from models_engine.compartments.lanes import each, get, lane_count, put
from models_engine.compartments.tables import Statics
from models_engine.compiling import kernel
from models_engine.model import Array


@kernel
def steady_states(
    model: Statics, inputs: Array, columns: Array, drivers: Array, states: Array, values: Array
) -> None:
    """Fill `states` and the outputs' `values`, with every driver held at the given size."""
    size, plan, cells = len(states), model.reduction, model.flows.cells
    everyone = np.arange(len(columns))
    slots, flows = block(model.tape.slots, states), block(len(cells), states)
    terms, lane_values = block(size, states), block(len(values), states)
    for start in range(0, len(columns), lane_count(slots)):
        gather(drivers, everyone, start, slots)
        gather(inputs, columns, start, slots[len(drivers) :])
        replay(model.tape, len(drivers) + len(inputs), slots)
        for cell in range(len(cells)):
            put(flows, cell, get(slots, cells[cell, 1]))
        for step in range(len(plan.order)):
            leaving = each(terms, 0.0)
            for k in range(plan.outflow_starts[step], plan.outflow_starts[step + 1]):
                leaving += get(flows, plan.outflows[k, 0])
            for k in range(plan.inflow_starts[step], plan.inflow_starts[step + 1]):
                put(flows, plan.inflows[k, 0], get(flows, plan.inflows[k, 0]) / leaving)
            for k in range(plan.reroute_starts[step], plan.reroute_starts[step + 1]):
                rerouted = get(flows, plan.reroutes[k, 1]) * get(flows, plan.reroutes[k, 2])
                put(flows, plan.reroutes[k, 0], get(flows, plan.reroutes[k, 0]) + rerouted)

        total = each(terms, 1.0)
        put(terms, model.balance, total)
        for step in range(len(plan.order) - 1, -1, -1):
            people = each(terms, 0.0)
            for k in range(plan.inflow_starts[step], plan.inflow_starts[step + 1]):
                people += get(flows, plan.inflows[k, 0]) * get(terms, plan.inflows[k, 1])
            put(terms, plan.order[step], people)
            total += people
        scale = model.population / total
        for compartment in range(size):
            put(terms, compartment, get(terms, compartment) * scale)
        multiply(model.outputs, slots, terms, lane_values)
        scatter(terms, everyone, start, states)
        scatter(lane_values, everyone, start, values)
