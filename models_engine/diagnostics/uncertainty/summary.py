"""Turns sampled outcomes into ranges, chances and sensitivity."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from models_engine.analysis import choice
from models_engine.analysis.prcc import noise_band, prcc
from models_engine.analysis.sampling import central_range, latin_hypercube, one_at_a_time
from models_engine.diagnostics.fitting.epidemic import Epidemic
from models_engine.diagnostics.projection.horizon_figures import computed, total_name
from models_engine.diagnostics.result import (
    Acceptability,
    Comparison,
    Interval,
    UncertaintyResult,
    VariedInput,
)
from models_engine.diagnostics.uncertainty.sample_runs import run_part, simulate_around
from models_engine.diagnostics.uncertainty.varied_inputs import Varied, varied_inputs
from models_engine.errors import InputError
from models_engine.model import Array, Arrays, Progress, defined, ignore_progress, join_parts
from models_engine.text import gettext as _
from models_engine.text import notice, plain_number

PRCC_OUTCOMES = ("incidence", "mortality", "cumulative_cost")
_CURVE_POINTS = 41


def add_uncertainty(
    result: Comparison, centre: Epidemic, parts: Sequence[Arrays], progress: Progress
) -> None:
    """Summarise the parts of a long job, or else run the few samples of a quick one."""
    request, varied = result.request, varied_inputs(result.request)
    with ThreadPoolExecutor(1) as beside:
        ends = beside.submit(_at_each_end, varied, centre)
        draws = join_parts(parts or [run_part(request, 0, progress)], release=True)
    used = computed(draws["incidence"])
    samples, failed = int(used.sum()), int((~used).sum())
    if not samples:
        message = _("None of the model runs could be calibrated. Narrow the ranges.")
        raise InputError({"uncertainty.samples": message})
    for name in draws if failed else ():
        draws[name] = draws[name].compress(used, axis=1)

    inputs, noise = _sensitivity(result, varied, ends.result(), draws, used, progress)
    ranges = intervals(draws, list(result.choices), request.comparator)
    result.uncertainty = UncertaintyResult(
        samples=samples,
        failed=failed,
        strategies={key: ranges[key] for key in result.strategies},
        actions={key: ranges[key] for key in result.actions},
        acceptability=_acceptability(result, draws),
        inputs=inputs,
        prcc_noise=noise,
    )
    result.attach_draws(draws)
    if failed:
        counts = {"failed": plain_number(failed, 9), "all": plain_number(failed + samples, 9)}
        result.notices.append(notice("failed_samples", **counts))


def intervals(
    draws: Arrays, keys: Sequence[str], comparator: str
) -> dict[str, dict[str, Interval | None]]:
    """Return each outcome's range, and that of its change from the comparator in each sample."""
    found: dict[str, dict[str, Interval | None]] = {key: {} for key in keys}
    for outcome, values in draws.items():
        reference = values[keys.index(comparator)]
        change = values - reference
        with np.errstate(divide="ignore", invalid="ignore"):
            percent = np.where(change == 0, 0, 100 * change / reference)
        for suffix, samples in (("", values), ("_change", change), ("_change_percent", percent)):
            is_defined = np.isfinite(samples.sum(axis=1))
            ranges = central_range(np.where(is_defined[:, None], samples, 0)).T.tolist()
            for key, (low, median, high), known in zip(keys, ranges, is_defined, strict=True):
                interval = Interval(low=low, median=median, high=high)
                found[key][outcome + suffix] = interval if known else None
    return found


def _acceptability(result: Comparison, draws: Arrays) -> Acceptability:
    competing = slice(len(result.strategies))
    costs = draws[total_name(result.request, "cost")][competing].astype(float)
    effects = -draws[total_name(result.request, "dalys")][competing].astype(float)
    # The curve spans, on a log scale, every price at which the best choice changes.
    ratios = [s.ratio for s in result.efficiency["dalys"].values() if s.ratio] or [100.0]
    prices = np.geomspace(min(ratios) / 4, max(ratios) * 4, _CURVE_POINTS)
    willingness = [0.0, *sorted({float(f"{price:.3g}") for price in prices})]
    chances = [
        choice.chances(choice.best_value(costs, effects, w), len(result.strategies))
        for w in willingness
    ]
    return Acceptability(
        willingness_to_pay=willingness,
        chance_best=dict(zip(result.strategies, np.transpose(chances).tolist(), strict=True)),
        value_of_perfect_information=[
            choice.value_of_perfect_information(costs, effects, w) for w in willingness
        ],
    )


def _at_each_end(varied: list[Varied], centre: Epidemic) -> Arrays:
    """Return the outcomes with each input in turn at its low value and its high one."""
    central = np.array([centre.batch.values[one.paths[0]][0] for one in varied])
    design = one_at_a_time(central, *np.array([one.one_way for one in varied]).T)
    if not centre.batch.options.from_today:
        return simulate_around(centre, varied, design, ignore_progress)
    # Actions make this three times the work. Single precision halves that, and its eight digits
    # halve what is stored.
    ends = simulate_around(centre, varied, design, ignore_progress, np.float32)
    scales = {n: 10 ** (7 - np.floor(np.log10(np.abs(end) + 1e-9))) for n, end in ends.items()}
    return {name: np.round(end * scales[name]) / scales[name] for name, end in ends.items()}


def _sensitivity(
    result: Comparison,
    varied: list[Varied],
    ends: Arrays,
    draws: Arrays,
    used: Array,
    progress: Progress,
) -> tuple[list[VariedInput], float | None]:
    request, keys = result.request, list(result.choices)
    assert request.uncertainty

    # By input, choice, outcome and end.
    table = np.array(list(ends.values())).reshape(len(ends), len(keys), len(varied), 2)
    one_way = defined(table.transpose(2, 1, 0, 3))

    coefficients = np.full((len(PRCC_OUTCOMES), len(keys), len(varied)), np.nan)
    noise = None
    if used.sum() > len(varied) + 2:
        progress(0.5)
        # The quantiles have the same ranks as the inputs, and are already in memory.
        inputs = latin_hypercube(len(varied), request.uncertainty.samples, request.uncertainty.seed)
        inputs = inputs if used.all() else inputs.compress(used, axis=1)
        outcomes = np.concatenate([draws[name] for name in PRCC_OUTCOMES])
        coefficients = prcc(inputs, outcomes).reshape(coefficients.shape)
        noise = noise_band(len(varied), int(used.sum()))

    return [
        VariedInput(
            paths=list(one.paths),
            label=one.label,
            low=one.sampled[0],
            high=one.sampled[1],
            one_way_values=one.one_way,
            one_way=_named(keys, ends, one_way[i]),
            prcc=_named(keys, PRCC_OUTCOMES, defined(coefficients[..., i].T)),
        )
        for i, one in enumerate(varied)
    ], noise


def _named(keys: Sequence[str], outcomes: Iterable[str], rows: list[Any]) -> dict[str, Any]:
    return {key: dict(zip(outcomes, row, strict=True)) for key, row in zip(keys, rows, strict=True)}
