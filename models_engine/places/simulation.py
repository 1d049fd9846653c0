"""Runs the places side by side, a part at a time."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from models_engine import stored_json
from models_engine.diagnostics import job_size, notices
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.model.batch import Batch, central_values, numbers_of
from models_engine.diagnostics.model.counts import PROGRAMME_CARE, SCREENING_CARE
from models_engine.diagnostics.projection.horizon_figures import (
    EFFECTS,
    computed,
    outcomes_of,
    yearly_totals,
)
from models_engine.diagnostics.projection.trajectories import project
from models_engine.diagnostics.result import START_UP, Choice, Target
from models_engine.diagnostics.today import targets_of
from models_engine.errors import InputError
from models_engine.model import Arrays, Progress, join_parts
from models_engine.places.request import Place, PlacesRequest, Problem
from models_engine.places.result import Miss, PlacesAction, PlacesResult, compact_series
from models_engine.text import notice

PLACES_PER_PART = 256
# So few are a quick run, which has no parts.
QUICK_PLACES = 64
# Places × strategies × years × priced items. More at a time takes memory, and saves no time.
_SERIES_AT_A_TIME = 220_000
_SERIES = "yearly."
_PEOPLE = (
    *("tested", "notifications", "confirmed", "treated_with_tb", "second_line_starts"),
    "without_resistance_result",
)


def _counted(request: PlacesRequest) -> list[str]:
    """Return the counts of people and of items that are kept for every year."""
    return [
        *_PEOPLE,
        *(PROGRAMME_CARE if request.from_today else ()),
        *(SCREENING_CARE if request.case_finding else ()),
        *(f"used.{item}" for item in request.prices()),
    ]


def most_places(request: PlacesRequest) -> int:
    return job_size.most_places(request, len([*EFFECTS, *_counted(request), START_UP]))


def refuse_if_too_large(request: PlacesRequest) -> None:
    job_size.refuse_above(most_places(request), len(request.places), "places")


def part_count(request: PlacesRequest) -> int:
    places = len(request.places)
    return -(-places // PLACES_PER_PART) if places > QUICK_PLACES else 0


def run_part(request: PlacesRequest, index: int, progress: Progress) -> Arrays:
    """Return the outcomes, the yearly series, and under `remarks` what is said of each place."""
    places = request.places[index * PLACES_PER_PART : (index + 1) * PLACES_PER_PART]
    size = max(
        16, _SERIES_AT_A_TIME // (len(request.choices) * request.years * len(request.prices()))
    )
    batches = []
    for start in range(0, len(places), size):
        progress(start / len(places))
        batches.append(_run_places(request, places[start : start + size]))
    return join_parts(batches)


def _run_places(request: PlacesRequest, places: Sequence[Place]) -> Arrays:
    shared = central_values(request, places[0].setting)
    epidemic = Epidemic.of(Batch.of(request, [shared | _own_values(request, p) for p in places]))
    batch, projection = epidemic.batch, project(epidemic, in_detail=True)
    outcomes, targets = outcomes_of(batch, projection), targets_of(batch, projection)
    remarks = [
        json.dumps(
            _remarks_on(places[sample], epidemic, sample, targets[sample])
            if has_result
            else {"errors": stored_json.errors_as_stored(epidemic.refusal(sample).errors)}
        )
        for sample, has_result in enumerate(computed(outcomes["incidence"]))
    ]
    yearly = yearly_totals(batch, projection)
    series = {name: yearly[name] for name in EFFECTS}
    series |= {name: projection.totals[name] for name in _counted(request)}
    series[f"used.{START_UP}"] = (
        projection.start_up * (np.arange(request.years) == 0)[:, None, None]
    )
    compact = {_SERIES + name: one for name, one in compact_series(request, series).items()}
    by_place = {
        "remarks": np.array(remarks, dtype=bytes),
        "applies": np.array([batch.is_changed_by(choice) for choice in request.choices]),
        "undiagnosed_prevalence": projection.today["undiagnosed_prevalence"],
    }
    return outcomes | compact | by_place


def _remarks_on(
    place: Place, epidemic: Epidemic, sample: int, targets: Mapping[str, Target]
) -> dict[str, Any]:
    """Return a computed place's notices, and the figures of its programme that were not met."""
    batch = epidemic.batch
    said = list(notices.about_setting(place.setting, epidemic, sample))
    access = batch.parameters.access[sample] if targets else 1.0
    said += notices.about_targets(targets, access, with_figures=False)
    trend = batch.options.country_trend
    if trend is not None and not np.isnan(epidemic.trends.nearest_percent[sample]):
        said.append(notices.after_trend(trend, notice("nearest_trend_here")))
    missed = [
        {"figure": figure, "given": target.given, "modelled": target.modelled}
        for figure, target in targets.items()
        if not target.is_met
    ]
    return {"notices": list(map(stored_json.as_stored, said)), "missed": missed}


def _own_values(request: PlacesRequest, place: Place) -> dict[str, float]:
    values = numbers_of("setting", place.setting)
    if programme := request.programme_for(place):
        values |= numbers_of("programme", programme)
    return values | {f"costs.{item}": cost for item, cost in place.local_costs().items()}


def finish(request: PlacesRequest, parts: Sequence[Arrays], progress: Progress) -> PlacesResult:
    outcomes = join_parts(parts or [run_part(request, 0, progress)], release=True)
    series = {n: outcomes.pop(n) for n in list(outcomes) if n.startswith(_SERIES)}
    done, missed, problems = [], [], list(request.problems)
    place_notices = defaultdict(list)
    for index, remark in enumerate(map(stored_json.loads, outcomes.pop("remarks"))):
        place = request.places[index]
        if "errors" not in remark:
            done.append(index)
        for text in remark.get("notices", ()):
            place_notices[text].append(index)
        missed += [Miss(place=index, **miss) for miss in remark.get("missed", ())]
        for column, (message,) in remark.get("errors", {}).items():
            row, name = place.row or index + 1, place.setting.name
            problems.append(Problem(row=row, name=name, column=column, message=message))
    problems.sort(key=lambda problem: problem.row or 0)
    if not done:
        raise InputError({"places": [problem.describe() for problem in problems]})

    undiagnosed, applies = outcomes.pop("undiagnosed_prevalence"), outcomes.pop("applies")[:, done]
    strategies = request.strategies
    result = PlacesResult(
        request=request,
        notices=[
            *request.file_notices,
            *notices.about_limited_trend(request.country_trend),
            *notices.about_options(request),
        ],
        computed=done,
        strategies={one.key: Choice(**Choice.of(request, one)) for one in strategies},
        actions={
            action.key: PlacesAction(
                **Choice.of(request, action),
                outcomes={name: values[row, done].tolist() for name, values in outcomes.items()},
                applies=applies[row].tolist(),
            )
            for row, action in enumerate(request.actions, len(strategies))
            if applies[row].any()
        },
        outcomes={
            name: {one.key: values[row, done].tolist() for row, one in enumerate(strategies)}
            for name, values in outcomes.items()
        },
        place_notices=place_notices,
        problems=problems,
        missed=missed,
        undiagnosed_prevalence=undiagnosed[done].tolist(),
    )
    kept = {}
    for name in list(series):
        values = series.pop(name)[..., done]
        kept[name.removeprefix(_SERIES)] = (
            values[:, applies.any(axis=1)] if values.ndim == 3 else values
        )
    result.attach_draws(kept)
    return result
