"""Runs the places side by side, a part at a time."""

import json
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from models_engine.diagnostics import notices
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.model.batch import Batch, central_values, numbers_of
from models_engine.diagnostics.projection.horizon_figures import computed, simulate
from models_engine.errors import InputError
from models_engine.model import Arrays, Progress, join_parts
from models_engine.places.request import PlacesRequest, Problem
from models_engine.places.result import PlacesResult

PLACES_PER_PART = 256


def part_count(request: PlacesRequest) -> int:
    return -(-len(request.places) // PLACES_PER_PART)


def run_part(request: PlacesRequest, index: int, progress: Progress) -> Arrays:
    """The outcomes, and under `remarks` each place's notices and refusal as JSON."""
    places = request.places[index * PLACES_PER_PART : (index + 1) * PLACES_PER_PART]
    shared = central_values(request, places[0].setting)
    rows = [
        shared
        | numbers_of("setting", place.setting)
        | {f"costs.{item}": cost for item, cost in place.local_costs().items()}
        for place in places
    ]
    epidemic = Epidemic.of(Batch.of(request, rows))
    progress(0.5)
    outcomes = simulate(epidemic)
    remarks = []
    for sample, (place, ok) in enumerate(zip(places, computed(outcomes["incidence"]), strict=True)):
        progress(0.9)
        remark = (
            {"notices": list(notices.about_setting(place.setting, epidemic, sample))}
            if ok
            else {"errors": epidemic.refusal(sample).errors}
        )
        remarks.append(json.dumps(remark))
    return outcomes | {"remarks": np.array(remarks, dtype=bytes)}


def finish(request: PlacesRequest, parts: Sequence[Arrays], progress: Progress) -> PlacesResult:
    outcomes = join_parts(parts)
    done, problems = [], list(request.problems)
    place_notices = defaultdict(list)
    for index, remark in enumerate(map(json.loads, outcomes.pop("remarks"))):
        place = request.places[index]
        if "errors" not in remark:
            done.append(index)
        for notice in remark.get("notices", ()):
            place_notices[notice].append(index)
        for column, (message,) in remark.get("errors", {}).items():
            row, name = place.row or index + 1, place.setting.name
            problems.append(Problem(row=row, name=name, column=column, message=message))
    problems.sort(key=lambda problem: problem.row or 0)
    if not done:
        raise InputError({"places": [problem.describe() for problem in problems]})

    priced_everywhere = set.intersection(*(set(place.local_costs()) for place in request.places))
    keys = list(request.strategy_names())
    return PlacesResult(
        request=request,
        notices=[*request.file_notices, *notices.about_options(request, priced_everywhere)],
        computed=done,
        outcomes={
            name: dict(zip(keys, values[:, done].tolist(), strict=True))
            for name, values in outcomes.items()
        },
        place_notices=place_notices,
        problems=problems,
    )
