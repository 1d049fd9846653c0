"""One comparison of strategies in one setting, in full detail."""

from typing import Any

import numpy as np

from models_engine.diagnostics import notices
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.fitting.programme import FITTED
from models_engine.diagnostics.fitting.targets import HIV
from models_engine.diagnostics.fitting.trends import TRENDS
from models_engine.diagnostics.inputs.assays import BuiltInAssays
from models_engine.diagnostics.inputs.parameters import Parameters
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.model.batch import Batch, central_values
from models_engine.diagnostics.model.counts import CARE, PROGRAMME_CARE, SCREENING_CARE
from models_engine.diagnostics.model.strata import INH, MDR, SUSCEPTIBLE
from models_engine.diagnostics.projection.horizon_figures import (
    RATES,
    computed,
    outcomes_of,
    yearly_totals,
)
from models_engine.diagnostics.projection.trajectories import Projection, project
from models_engine.diagnostics.result import (
    START_UP,
    Calibration,
    Choice,
    Comparison,
    ProgrammeCalibration,
    StrategyResult,
    efficiency_of,
)
from models_engine.diagnostics.today import targets_of, today_of
from models_engine.errors import InputError
from models_engine.model import Array, Arrays

# With the default parameters, every setting within these bounds can be calibrated.
ORDINARY_UP_TO = {"mdr_percent": 60, "hiv_percent": 40, "hiv_among_tb_percent": 85}
_DEFAULT_MODEL = (Parameters().model_dump(), BuiltInAssays().model_dump())


def fit_epidemic(request: Request) -> Epidemic:
    epidemic = Epidemic.of(Batch.of(request, [central_values(request, request.setting)]))
    if not epidemic.succeeded[0]:
        raise _refusal(epidemic)
    return epidemic


def refuse_if_out_of_reach(request: Request) -> None:
    """Raise InputError if the setting cannot be calibrated. Ordinary settings skip the trial."""
    setting = request.setting
    is_ordinary = (
        (request.parameters.model_dump(), request.tests.model_dump()) == _DEFAULT_MODEL
        and all(getattr(setting, name) is None for name in (*TRENDS, "inh_percent"))
        and all((getattr(setting, name) or 0) <= most for name, most in ORDINARY_UP_TO.items())
    )
    if not is_ordinary:
        fit_epidemic(request)


def compare_in_detail(request: Request, epidemic: Epidemic) -> Comparison:
    batch, projection = epidemic.batch, project(epidemic, in_detail=True)
    if not computed(projection.rates["incidence"][-1])[0]:
        raise _refusal(epidemic)
    today, (targets,) = today_of(batch, projection), targets_of(batch, projection)
    strategies, actions = _strategies_and_actions(request, batch, projection)
    calibration = _calibration(epidemic.fit.dials[:, 0])
    if request.from_today:
        fitted = {name: getattr(batch.parameters, name)[0] for name in FITTED}
        calibration = ProgrammeCalibration(**dict(calibration), **fitted)

    return Comparison(
        request=request,
        notices=[
            *notices.about_setting(request.setting, epidemic, 0),
            *notices.about_trend(request, epidemic.trends.nearest_percent[0]),
            *notices.about_targets(targets, getattr(calibration, "access", 1.0)),
            *notices.about_estimates(request, today),
            *notices.about_options(request),
        ],
        calibration=calibration,
        trend=_calibration(epidemic.dials[:, 0]) if epidemic.trends.given.any() else None,
        today=today,
        targets=targets,
        strategies=strategies,
        actions=actions,
        efficiency=efficiency_of(request, strategies),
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


def _strategies_and_actions(
    request: Request, batch: Batch, projection: Projection
) -> tuple[dict[str, StrategyResult], dict[str, StrategyResult]]:
    def by_strategy(series: Arrays) -> list[dict[str, Any]]:
        table = np.array(list(series.values()))[..., 0]
        return [dict(zip(series, row, strict=True)) for row in np.moveaxis(table, -1, 0).tolist()]

    prices, totals = request.prices(), projection.totals
    used = {item: totals[f"used.{item}"] for item in prices}
    used["treated_without_tb"] = totals["treated_without_tb"]
    outcomes = by_strategy(outcomes_of(batch, projection))
    yearly = by_strategy(yearly_totals(batch, projection))
    people = {
        name: totals[name] for name in (*CARE, *PROGRAMME_CARE, *SCREENING_CARE) if name in totals
    }
    resources, care = by_strategy(used), by_strategy(people)
    rates = by_strategy({rate: projection.rates[rate] for rate in (*RATES, "prevalence", "cost")})
    by_item = {item: price * used[item].sum(axis=0) for item, price in prices.items()}
    spending = by_strategy(by_item | {START_UP: projection.start_up})
    now = {rate: float(projection.today[rate][0]) for rate in rates[0]}
    found = {
        choice.key: StrategyResult(
            **{**Choice.of(request, choice), **outcomes[n]},
            rates={rate: [now[rate], *series] for rate, series in rates[n].items()},
            yearly=yearly[n],
            resources=resources[n],
            care=care[n],
            spending=spending[n],
        )
        for n, choice in enumerate(request.choices)
        if batch.is_changed_by(choice)[0]
    }
    return {strategy.key: found.pop(strategy.key) for strategy in request.strategies}, found
