"""From a request to the whole result."""

from models_engine.high_burden_mdr.calibration import calibrate, find_crossover, without_mdr
from models_engine.high_burden_mdr.long_run import fitness_curves, reinfection_curves
from models_engine.high_burden_mdr.measures import reproduction, snapshot
from models_engine.high_burden_mdr.notices import notices_for
from models_engine.high_burden_mdr.request import HighBurdenMdrRequest
from models_engine.high_burden_mdr.result import HighBurdenMdrResult
from models_engine.high_burden_mdr.scenarios import compare_programmes, vary_levers
from models_engine.model import Progress


def analyse(request: HighBurdenMdrRequest, progress: Progress) -> HighBurdenMdrResult:
    def between(start: float, stop: float) -> Progress:
        return lambda done: progress(start + done * (stop - start))

    progress(0.0)
    parameters = request.parameters
    rates, states = calibrate(request, progress)
    past, is_real = len(states) - 1, request.is_real_place
    history = [snapshot(state, rates, year - past) for year, state in enumerate(states)]
    scenarios = compare_programmes(request, rates, states[-1])
    result = HighBurdenMdrResult(
        request=request,
        contact_rate=rates.contact_rate,
        mdr_fitness=rates.mdr_fitness if is_real else None,
        reproduction=reproduction(rates),
        before_mdr=None if is_real else snapshot(states[0], without_mdr(rates), -past),
        today=history[-1],
        end=scenarios["chosen"].end,
        history=[] if is_real else history,
        crossover=find_crossover(states, rates),
        scenarios=scenarios,
        fitness=fitness_curves(request, rates, states[-1], between(0.05, 0.6)),
        reinfection=reinfection_curves(parameters, rates, between(0.6, 0.8)),
        sensitivity=vary_levers(request, rates, states[-1], between(0.8, 1.0)),
    )
    result.notices = list(notices_for(result))
    progress(1.0)
    return result
