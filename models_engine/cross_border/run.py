"""Turns a request into its result."""

from collections.abc import Sequence
from typing import Any

from models_engine.cross_border import sensitivity
from models_engine.cross_border.calibration import calibrate
from models_engine.cross_border.measures import yearly_figures
from models_engine.cross_border.notices import notices_for
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.result import CrossBorderResult, RegionResult, Residents
from models_engine.cross_border.scenarios import run_scenario, yearly_series
from models_engine.cross_border.travel import route_results, travel_burdens
from models_engine.model import Arrays, Progress


def finish(
    request: CrossBorderRequest, parts: Sequence[Arrays], progress: Progress
) -> CrossBorderResult:
    request = request.filled()
    baseline = calibrate(request, progress)
    figures = yearly_figures(baseline.groups, baseline.states)
    burdens = travel_burdens(baseline, progress)

    def residents(column: int) -> dict[str, Any]:
        now = request.calibration_year - request.start_year
        return {
            name: figure[now, column]
            for name, figure in figures.items()
            if name in Residents.model_fields
        } | {"yearly": yearly_series(figures, column), "travel": burdens[column]}

    result = CrossBorderResult(
        request=request,
        years=list(range(request.start_year, request.last_year + 1)),
        regions=[
            RegionResult(
                name=region.name,
                transmission_rate=baseline.groups.transmission[index],
                population_in_1800=baseline.first_populations[index],
                **residents(index),
            )
            for index, region in enumerate(request.regions)
        ],
        everyone=Residents(**residents(-1)),
        routes=route_results(request, baseline),
        scenarios=[
            run_scenario(
                baseline,
                [(request.start_of(change), change) for _, change in rows],
                f"scenarios.{rows[0][0]}.multiplier",
                progress,
            )
            for rows in request.scenario_rows().values()
        ],
        sensitivity=sensitivity.summarise(request, baseline, parts, progress),
    )
    result.notices = list(notices_for(result, baseline))
    progress(1.0)
    return result
