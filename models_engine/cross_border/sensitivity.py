"""Varies every input at once and ranks them by partial rank correlation with the TB burden."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models_engine.analysis.prcc import noise_band, prcc
from models_engine.analysis.sampling import central_range, latin_hypercube, triangular
from models_engine.cross_border import kernel
from models_engine.cross_border.calibration import Baseline, calibrate
from models_engine.cross_border.groups import Groups, sampled_cells
from models_engine.cross_border.measures import with_everyone
from models_engine.cross_border.parameters import Parameters
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.result import Influence, Ranking, SampledInput, SensitivityResult
from models_engine.cross_border.sections import LABELS, Sensitivity
from models_engine.errors import InputError
from models_engine.inputs import SHARE
from models_engine.model import Array, Arrays, Progress, defined, join_parts
from models_engine.text import gettext as _

SAMPLE_TOLERANCE = 1e-6
# A sample's cost grows with its groups and its years. This makes a part of about a second.
_GROUP_YEARS_IN_A_PART = 250_000
_MOST_SAMPLES_IN_A_PART = 750
_MOST_TIME_POINTS = 20
_SHARES = {name for name, declared in Parameters.declarations().items() if declared.unit == SHARE}


def part_count(request: CrossBorderRequest) -> int:
    if request.sensitivity is None:
        return 0
    group_years = len(request.groups().home) * (request.last_year - request.start_year)
    size = min(_GROUP_YEARS_IN_A_PART // group_years, _MOST_SAMPLES_IN_A_PART)
    return -(-request.sensitivity.samples // size)


def run_part(request: CrossBorderRequest, index: int, progress: Progress) -> Arrays:
    """Person-years with active TB as (report years, regions, samples); NaN where a sample fails."""
    settings = request.sensitivity
    assert settings is not None
    baseline = calibrate(request, progress)
    groups, first_state = baseline.groups, baseline.states[0]
    chosen = np.array_split(np.arange(settings.samples), part_count(request))[index]
    draws = _draw(_sampled_inputs(request, groups, settings), settings, chosen)
    cells, count = sampled_cells(groups), groups.region_count
    rows = np.array(_report_years(request)) - request.start_year

    person_years = np.full((len(chosen), len(rows), len(groups.home)), np.nan)
    for sample, draw in enumerate(draws.T):
        progress(sample / len(chosen))
        values = groups.values.copy()
        values[cells] = draw[count:]
        varied = replace(groups, values=values, transmission=draw[:count].copy())
        states = varied.run(first_state, request.start_year, request.last_year, SAMPLE_TOLERANCE)
        if states is not None:
            person_years[sample] = states[rows, :, kernel.PERSON_YEARS]
    return {"person_years": np.moveaxis(groups.by_home(person_years), 0, -1).copy()}


def summarise(
    request: CrossBorderRequest, baseline: Baseline, parts: Sequence[Arrays], progress: Progress
) -> SensitivityResult | None:
    settings = request.sensitivity
    if settings is None:
        return None
    inputs = _sampled_inputs(request, baseline.groups, settings)
    # From here on: (regions and everyone, report years, samples).
    outcomes = with_everyone(join_parts(parts)["person_years"].transpose(2, 0, 1)).T
    solved = np.flatnonzero(np.isfinite(outcomes).all(axis=(0, 1)))
    failed = settings.samples - len(solved)
    if len(solved) <= len(inputs) + 2:
        message = _("Too few model runs could be solved. Ask for more, or vary the inputs less.")
        raise InputError({"sensitivity.samples": message})
    outcomes = outcomes[..., solved]
    draws = _draw(inputs, settings, solved)
    progress(0.0)
    coefficients = prcc(draws, outcomes.reshape(-1, len(solved))).reshape(*outcomes.shape[:2], -1)
    progress(0.0)
    band = noise_band(len(inputs), len(solved))
    *regions, everyone = (
        _ranking(inputs, over_time, outcome[-1], band)
        for over_time, outcome in zip(coefficients, outcomes, strict=True)
    )
    return SensitivityResult(
        samples=len(solved),
        failed=failed,
        noise_band=band,
        years=_report_years(request),
        everyone=everyone,
        regions=regions,
    )


def _report_years(request: CrossBorderRequest) -> list[int]:
    span = request.last_year - request.start_year
    step = next(step for step in (1, 2, 5, 10, 20) if span <= step * _MOST_TIME_POINTS)
    return [*range(request.start_year + step, request.last_year, step), request.last_year]


def _sampled_inputs(
    request: CrossBorderRequest, groups: Groups, settings: Sensitivity
) -> list[SampledInput]:
    """The transmission rates, then the sampled cells in the order that their mask selects them."""
    names = [region.name for region in request.filled().regions]

    def describe(parameter: str, home: int | None, place: int, value: float) -> SampledInput:
        if home is None:
            # Translators: a region's name cannot be declined. Put it in brackets or quotes.
            template = _("%(parameter)s: in %(place)s")
        elif home == place:
            template = _("%(parameter)s: residents of %(place)s")
        else:
            template = _("%(parameter)s: visitors from %(home)s to %(place)s")
        words = {"parameter": _(LABELS[parameter]), "home": names[home or 0], "place": names[place]}
        high = value * (1 + settings.width)
        return SampledInput(
            parameter=parameter,
            home=None if home is None else home + 1,
            place=place + 1,
            label=template % words,
            baseline=value,
            low=value * (1 - settings.width),
            high=min(high, 1) if parameter in _SHARES else high,
        )

    homes, places = groups.home.tolist(), groups.place.tolist()
    return [
        describe("transmission_rate", None, place, rate)
        for place, rate in enumerate(groups.transmission)
    ] + [
        describe(kernel.COLUMNS[column], homes[group], places[group], groups.values[group, column])
        for group, column in np.argwhere(sampled_cells(groups))
    ]


def _draw(inputs: Sequence[SampledInput], settings: Sensitivity, chosen: Array) -> Array:
    quantiles = latin_hypercube(len(inputs), settings.samples, settings.seed)[:, chosen]
    low, mode, high = np.array([(one.low, one.baseline, one.high) for one in inputs]).T[..., None]
    return triangular(quantiles, low, mode, high)


def _ranking(
    inputs: Sequence[SampledInput], over_time: Array, final_outcome: Array, band: float
) -> Ranking:
    influences = []
    for described, coefficients in zip(inputs, over_time.T, strict=True):
        series = defined(coefficients)
        influences.append(
            Influence(
                **described.model_dump(),
                prcc=series[-1],
                beyond_noise=abs(series[-1] or 0) > band,
                prcc_over_time=series,
            )
        )
    influences.sort(key=lambda influence: -abs(influence.prcc or 0))
    low, median, high = central_range(final_outcome)
    return Ranking(low=low, median=median, high=high, inputs=influences)
