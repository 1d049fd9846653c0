"""The model's equations and their compiled stiff integrator.

The method is RODAS (Hairer and Wanner, Solving Ordinary Differential Equations II): fourth-order
Rosenbrock steps with error control. Its linear systems are never formed whole. Visitors exchange
people only with their home group, so they are eliminated block by block, and places are coupled
only by their forces of infection, which the Woodbury identity adds back.

Groups are numbered with each region's residents at home first, then the visitors.
"""

import math
from typing import Any

import numpy as np

from models_engine.compiling import kernel
from models_engine.cross_border.parameters import Parameters
from models_engine.model import Array

# The columns of a state: six head counts, then three running totals.
SUSCEPTIBLE, LATENT, UNDETECTED, EXTRAPULMONARY, WAITING, TREATED = range(6)
CASES, PERSON_YEARS, DEATHS = range(6, 9)
COMPARTMENTS = 6
STATE_COLUMNS = 9

# The columns of a group's values, which the kernels read by name from a record.
COLUMNS = (*Parameters.model_fields, "trips_per_resident", "return_rate")
RECORD = np.dtype([(name, float) for name in COLUMNS])

# Some twenty times what an ordinary run needs at the tightest tolerance.
MAX_STEPS = 40_000

_STAGES = 6
_GAMMA = 0.25
_STAGE_TIME = np.array([0.0, 0.386, 0.21, 0.63, 1.0, 1.0])
_DRIFT_WEIGHT = np.array([0.25, -0.1043, 0.1035, -0.0362, 0.0, 0.0])
_STATE_WEIGHT = np.zeros((_STAGES, _STAGES))
_STATE_WEIGHT[1, :1] = 1.544
_STATE_WEIGHT[2, :2] = 0.9466785280815826, 0.2557011698983284
_STATE_WEIGHT[3, :3] = 3.314825187068521, 2.896124015972201, 0.9986419139977817
_STATE_WEIGHT[4:, :4] = 1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895
_STATE_WEIGHT[5, 4] = 1.0
_SLOPE_WEIGHT = np.zeros((_STAGES, _STAGES))
_SLOPE_WEIGHT[1, :1] = -5.6688
_SLOPE_WEIGHT[2, :2] = -2.430093356833875, -0.2063599157091915
_SLOPE_WEIGHT[3, :3] = -0.1073529058151375, -9.594562251023355, -20.47028614809616
_SLOPE_WEIGHT[4, :4] = 7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616
_SLOPE_WEIGHT[5, :3] = 8.083246795921522, -7.981132988064893, -31.52159432874371
_SLOPE_WEIGHT[5, 3:5] = 16.31930543123136, -6.058818238834054


@kernel
def _flows(own: Any, force: float, effort: float, people: Array, row: int) -> tuple[float, ...]:
    """Yearly change of `people[row]` without travel. Linear in each of people, force and effort."""
    birth, death, tb_death = own.birth_rate, own.background_death_rate, own.tb_death_rate
    fast, reactivation = own.fast_progression_share, own.reactivation_rate
    pulmonary, self_cure = own.pulmonary_share, own.self_cure_rate
    detection, start = own.detection_rate * effort, own.treatment_start_rate
    dropout, cure = own.treatment_dropout_rate, own.treatment_response_rate * own.cure_share
    clearance = self_cure + detection * start * own.extrapulmonary_completion_share
    susceptible, latent = people[row, SUSCEPTIBLE], people[row, LATENT]
    undetected, extrapulmonary = people[row, UNDETECTED], people[row, EXTRAPULMONARY]
    waiting, treated = people[row, WAITING], people[row, TREATED]

    active = undetected + extrapulmonary + waiting + treated
    infections = force * susceptible
    onsets = fast * infections + reactivation * latent
    recoveries = self_cure * undetected + clearance * extrapulmonary + cure * treated
    dying = death + tb_death
    return (
        birth * (susceptible + latent + active) + recoveries - infections - death * susceptible,
        (1 - fast) * infections - (reactivation + death) * latent,
        pulmonary * onsets + dropout * treated - (self_cure + detection + dying) * undetected,
        (1 - pulmonary) * onsets - (clearance + dying) * extrapulmonary,
        detection * undetected - (start + dying) * waiting,
        start * waiting - (dropout + cure + dying) * treated,
        onsets,
        active,
        tb_death * active,
    )


@kernel
def _count(people: Array, place: Array, infectious: Array, present: Array) -> None:
    for region in range(len(present)):
        infectious[region] = present[region] = 0.0
    for group in range(len(place)):
        spreading = people[group, UNDETECTED] + people[group, WAITING] + people[group, TREATED]
        others = people[group, SUSCEPTIBLE] + people[group, LATENT] + people[group, EXTRAPULMONARY]
        infectious[place[group]] += spreading
        present[place[group]] += spreading + others


@kernel
def _invert(matrices: Array, index: int, size: int) -> None:
    """Gauss-Jordan in place. Short steps make the diagonal dominant, so it needs no pivoting."""
    for pivot in range(size):
        scale = 1 / matrices[index, pivot, pivot]
        matrices[index, pivot, pivot] = 1.0
        for column in range(size):
            matrices[index, pivot, column] *= scale
        for row in range(size):
            factor = matrices[index, row, pivot]
            if row != pivot and factor != 0:
                matrices[index, row, pivot] = 0.0
                for column in range(size):
                    matrices[index, row, column] -= factor * matrices[index, pivot, column]


@kernel
def _factor_blocks(
    values: Array, home: Array, forces: Array, efforts: Array, shift: float, unit: Array, out: Array
) -> None:
    """Invert each group's block of (shift - Jacobian), folding visitors into their home's."""
    for group in range(len(home)):
        for column in range(COMPARTMENTS):
            flows = _flows(values[group], forces[group], efforts[group], unit, column)
            for row in range(COMPARTMENTS):
                out[group, row, column] = -flows[row]
            out[group, column, column] += shift + values[group].return_rate
    for group in range(len(home) - 1, -1, -1):
        _invert(out, group, COMPARTMENTS)
        if home[group] != group:
            round_trip = values[group].trips_per_resident * values[group].return_rate
            for row in range(COMPARTMENTS):
                out[home[group], row, row] += values[group].trips_per_resident
                for column in range(COMPARTMENTS):
                    out[home[group], row, column] -= round_trip * out[group, row, column]


@kernel
def _solve_blocks(values: Array, home: Array, blocks: Array, given: Array, out: Array) -> None:
    """Solve with the forces of infection held still. Overwrites `given`."""
    for group in range(len(home) - 1, -1, -1):
        for row in range(COMPARTMENTS):
            total = 0.0
            for column in range(COMPARTMENTS):
                total += blocks[group, row, column] * given[group, column]
            out[group, row] = total
            if home[group] != group:
                given[home[group], row] += values[group].return_rate * total
    for group in range(len(home)):
        if home[group] != group:
            for row in range(COMPARTMENTS):
                total = 0.0
                for column in range(COMPARTMENTS):
                    total += blocks[group, row, column] * out[home[group], column]
                out[group, row] += values[group].trips_per_resident * total


@kernel
def integrate(
    values: Array,
    home: Array,
    place: Array,
    transmission: Array,
    calibration_year: float,
    first_year: float,
    tolerance: float,
    states: Array,
) -> bool:
    """Fill `states[1:]`, one a year, from `states[0]`. False if the accuracy cannot be kept."""
    groups, regions = len(home), len(transmission)
    shape = (groups, STATE_COLUMNS)
    state, trial, given = states[0].copy(), np.zeros(shape), np.zeros(shape)
    solved, drift, per_force = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    stages = np.zeros((_STAGES, groups, STATE_COLUMNS))
    responses = np.zeros((regions, groups, STATE_COLUMNS))
    blocks = np.zeros((groups, COMPARTMENTS, COMPARTMENTS))
    coupling = np.zeros((1, regions, regions))
    unit = np.eye(COMPARTMENTS)
    forces, efforts, effort_scale = np.zeros(groups), np.zeros(groups), np.zeros(groups)
    infectious, present = np.zeros(regions), np.zeros(regions)
    per_infectious, per_present = np.zeros(regions), np.zeros(regions)
    force_changes = np.zeros(regions)
    for group in range(groups):
        years = calibration_year - values[group].programme_start_year
        effort_scale[group] = 1 / math.log(1 + years)

    # Steps end on whole years, which is also where the detection curves have their corners.
    year, elapsed, wanted = 0, 0.0, 1e-3
    for _ in range(MAX_STEPS):
        if year == len(states) - 1:
            return True
        steps_left = np.ceil((1 - elapsed) / wanted)
        step = (1 - elapsed) / steps_left
        shift = 1 / (_GAMMA * step)

        _count(state, place, infectious, present)
        smallest = 1.0
        for region in range(regions):
            per_infectious[region] = transmission[region] / present[region]
            per_present[region] = per_infectious[region] * infectious[region] / present[region]
            smallest = min(smallest, present[region])
        for group in range(groups):
            forces[group] = per_infectious[place[group]] * infectious[place[group]]
            age = first_year + year - values[group].programme_start_year + elapsed
            efforts[group] = effort_scale[group] * math.log(1 + age) if age > 0 else 0.0
            effort_growth = effort_scale[group] / (1 + age) if age >= 0 else 0.0
            neither = _flows(values[group], 0.0, 0.0, state, group)
            infected = _flows(values[group], 1.0, 0.0, state, group)
            detected = _flows(values[group], 0.0, 1.0, state, group)
            for column in range(STATE_COLUMNS):
                per_force[group, column] = infected[column] - neither[column]
                drift[group, column] = (detected[column] - neither[column]) * effort_growth

        _factor_blocks(values, home, forces, efforts, shift, unit, blocks)
        for source in range(regions):
            for group in range(groups):
                for column in range(COMPARTMENTS):
                    given[group, column] = per_force[group, column] * (place[group] == source)
            _solve_blocks(values, home, blocks, given, responses[source])
            _count(responses[source], place, infectious, present)
            for region in range(regions):
                coupling[0, region, source] = (
                    (region == source)
                    - per_infectious[region] * infectious[region]
                    + per_present[region] * present[region]
                )
        _invert(coupling, 0, regions)

        for stage in range(_STAGES):
            for group in range(groups):
                for column in range(STATE_COLUMNS):
                    trial[group, column] = state[group, column]
                    given[group, column] = _DRIFT_WEIGHT[stage] * step * drift[group, column]
            for earlier in range(stage):
                along, slope = _STATE_WEIGHT[stage, earlier], _SLOPE_WEIGHT[stage, earlier] / step
                for group in range(groups):
                    for column in range(STATE_COLUMNS):
                        trial[group, column] += along * stages[earlier, group, column]
                        given[group, column] += slope * stages[earlier, group, column]

            _count(trial, place, infectious, present)
            for group in range(groups):
                here, origin = place[group], home[group]
                force = transmission[here] * infectious[here] / present[here]
                age = first_year + year - values[group].programme_start_year + elapsed
                age += _STAGE_TIME[stage] * step
                effort = effort_scale[group] * math.log(1 + age) if age > 0 else 0.0
                flows = _flows(values[group], force, effort, trial, group)
                for column in range(STATE_COLUMNS):
                    given[group, column] += flows[column]
                if origin != group:
                    for column in range(COMPARTMENTS):
                        arrivals = values[group].trips_per_resident * trial[origin, column]
                        arrivals -= values[group].return_rate * trial[group, column]
                        given[group, column] += arrivals
                        given[origin, column] -= arrivals

            _solve_blocks(values, home, blocks, given, solved)
            _count(solved, place, infectious, present)
            for region in range(regions):
                force_changes[region] = 0.0
                for source in range(regions):
                    force_changes[region] += coupling[0, region, source] * (
                        per_infectious[source] * infectious[source]
                        - per_present[source] * present[source]
                    )
            for group in range(groups):
                for source in range(regions):
                    for column in range(COMPARTMENTS):
                        solved[group, column] += (
                            force_changes[source] * responses[source, group, column]
                        )
                # Nothing depends on the running totals, so their rows follow by substitution.
                flows = _flows(values[group], forces[group], efforts[group], solved, group)
                for column in range(COMPARTMENTS, STATE_COLUMNS):
                    infections = force_changes[place[group]] * per_force[group, column]
                    solved[group, column] = (given[group, column] + flows[column] + infections) * (
                        _GAMMA * step
                    )
                for column in range(STATE_COLUMNS):
                    stages[stage, group, column] = solved[group, column]

        # The last stage is the gap between the third-order and the fourth-order solution.
        error = 0.0
        for group in range(groups):
            for column in range(STATE_COLUMNS):
                size = smallest + max(state[group, column], abs(trial[group, column]))
                error += (solved[group, column] / size) ** 2
        error = math.sqrt(error / (groups * STATE_COLUMNS)) / tolerance
        if error <= 1:  # never so for the NaN that a division by zero gives
            elapsed += step
            if steps_left == 1:
                year, elapsed = year + 1, 0.0
            for group in range(groups):
                for column in range(STATE_COLUMNS):
                    # A count rounded below zero would grow into a negative epidemic.
                    state[group, column] = max(trial[group, column] + solved[group, column], 0.0)
                    if steps_left == 1:
                        states[year, group, column] = state[group, column]
        wanted = step * (min(5.0, 0.9 / math.sqrt(math.sqrt(error))) if error < 400 else 0.2)
        if wanted < 1e-13:
            break
    return False
