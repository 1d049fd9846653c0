"""One comparison of strategies in one setting, in full detail."""

import numpy as np

from models_engine.analysis.frontier import standings
from models_engine.diagnostics import notices
from models_engine.diagnostics.fitting.calibration import HIV
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.fitting.trends import TRENDS
from models_engine.diagnostics.inputs.assays import BuiltInAssays
from models_engine.diagnostics.inputs.parameters import Parameters
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.batch import Batch, central_values
from models_engine.diagnostics.model.counts import detailed_system
from models_engine.diagnostics.model.strata import INH, MDR, SUSCEPTIBLE
from models_engine.diagnostics.projection.horizon_figures import (
    EFFECTS,
    RATES,
    computed,
    outcomes_of,
    total_name,
    yearly_totals,
)
from models_engine.diagnostics.projection.trajectories import (
    Projection,
    add_both_hiv_groups,
    project,
)
from models_engine.diagnostics.result import Calibration, Comparison, StrategyResult, Today
from models_engine.errors import InputError
from models_engine.model import Array

# With the default parameters, every setting within these bounds can be calibrated.
ORDINARY_UP_TO = {"mdr_percent": 60, "hiv_percent": 40, "hiv_among_tb_percent": 85}
_DEFAULT_MODEL = (Parameters().model_dump(), BuiltInAssays().model_dump())


def fit_epidemic(request: Request) -> Epidemic:
    epidemic = Epidemic.of(Batch.of(request, [central_values(request, request.setting)]))
    if not epidemic.succeeded[0]:
        raise _refusal(epidemic)
    return epidemic


def refuse_if_out_of_reach(request: Request) -> None:
    """Calibrating is a third of a comparison's work, so it is skipped where it is known to work."""
    setting = request.setting
    is_ordinary = (
        (request.parameters.model_dump(), request.tests.model_dump()) == _DEFAULT_MODEL
        and all(getattr(setting, name) is None for name in (*TRENDS, "inh_percent"))
        and all((getattr(setting, name) or 0) <= most for name, most in ORDINARY_UP_TO.items())
    )
    if not is_ordinary:
        fit_epidemic(request)


def compare_in_detail(request: Request, epidemic: Epidemic) -> Comparison:
    system = detailed_system(tuple(request.item_names()))
    projection = project(epidemic, system)
    if not computed(projection.rates["incidence"][-1])[0]:
        raise _refusal(epidemic)

    smear = epidemic.smear
    start = (
        detailed_system(()).bind(smear, smear.shape).observe(epidemic.fit.state, epidemic.fit.dials)
    )
    add_both_hiv_groups(start)
    now = {name: float(value[0]) for name, value in start.items()}
    today = _today(now)
    strategies = _strategies(request, epidemic.batch, projection, now)

    def totals(quantity: str, sign: int) -> dict[str, float]:
        name = total_name(request, quantity)
        return {key: sign * getattr(strategy, name) for key, strategy in strategies.items()}

    return Comparison(
        request=request,
        notices=[
            *notices.about_setting(request.setting, epidemic, 0),
            *notices.about_estimates(request, today),
            *notices.about_options(request),
        ],
        calibration=_calibration(epidemic.fit.dials[:, 0]),
        trend=_calibration(epidemic.dials[:, 0]) if epidemic.trends.given.any() else None,
        today=today,
        strategies=strategies,
        efficiency={effect: standings(totals("cost", 1), totals(effect, -1)) for effect in EFFECTS},
    )


def _refusal(epidemic: Epidemic) -> InputError:
    return InputError({f"setting.{name}": why for name, why in epidemic.refusal(0).errors.items()})


def _calibration(dials: Array) -> Calibration:
    return Calibration(
        transmission_rate=dials[SUSCEPTIBLE] * POPULATION,
        inh_fitness=dials[INH] / dials[SUSCEPTIBLE],
        mdr_fitness=dials[MDR] / dials[SUSCEPTIBLE],
        hiv_incidence=dials[HIV],
    )


def _today(now: dict[str, float]) -> Today:
    incidence, new = now["incidence"], now["incidence_new"]

    def percent(part: float, whole: float) -> float:
        return 100 * part / whole if whole > 0 else 0.0

    return Today(
        incidence=incidence,
        prevalence=now["prevalence"],
        mortality=now["mortality"],
        mdr_percent=percent(now["mdr_incidence_new"], new),
        inh_percent=percent(now["inh_incidence_new"], new),
        mdr_percent_previously_treated=percent(
            now["mdr_incidence"] - now["mdr_incidence_new"], incidence - new
        ),
        hiv_percent=percent(now["people_with_hiv"], POPULATION),
        hiv_among_tb_percent=percent(now["hiv_tb_incidence"], incidence),
        previously_treated_percent=percent(incidence - new, incidence),
        reactivation_percent=percent(now["reactivations"], incidence),
        duration_years=(now["prevalence"] + now["on_curing_course"]) / incidence,
    )


def _strategies(
    request: Request, batch: Batch, projection: Projection, now: dict[str, float]
) -> dict[str, StrategyResult]:
    outcomes, yearly = outcomes_of(batch, projection), yearly_totals(batch, projection)
    prices = {item: float(price[0]) for item, price in batch.group("costs").items()}
    used = {item: projection.totals[f"used.{item}"] for item in prices}
    used["treated_without_tb"] = projection.totals["treated_without_tb"]

    results = {}
    for index, (key, name) in enumerate(request.strategy_names().items()):
        column = np.s_[:, index, 0]
        resources = {item: amounts[column].tolist() for item, amounts in used.items()}
        results[key] = StrategyResult(
            name=name,
            **{outcome: values[index, 0] for outcome, values in outcomes.items()},
            rates={
                rate: [now[rate], *projection.rates[rate][column].tolist()]
                for rate in (*RATES, "prevalence", "cost")
            },
            yearly={total: series[column].tolist() for total, series in yearly.items()},
            resources=resources,
            spending={item: price * sum(resources[item]) for item, price in prices.items()}
            | {"start_up": request.rollout_of(key).start_up_cost},
        )
    return results
