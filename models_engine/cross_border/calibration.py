"""Fits the model to each region's incidence and population, or says why it cannot."""

from dataclasses import dataclass, replace
from itertools import count
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached
from scipy.sparse.csgraph import connected_components

from models_engine.cross_border import kernel
from models_engine.cross_border.groups import SEED_YEAR, Groups
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.search import ALLOWED_MISS, Search, TransmissionFit
from models_engine.errors import InputError
from models_engine.model import Array, Progress, ignore_progress
from models_engine.text import gettext as _
from models_engine.text import joined, plain_number

# Bounds the time that a hopeless request can take.
MAX_RUNS = 6000
# Targets beyond either end of any range. Searching for one finds that end.
_NO_TB, _BOUNDLESS_TB = 1e-100, 1e9


@dataclass(frozen=True)
class Baseline:
    groups: Groups
    first_populations: Array
    history: Array  # states from the seed year to the last year
    start_year: int

    @property
    def states(self) -> Array:
        """The states from the first year shown, with the running totals starting there."""
        states = self.history[self.start_year - SEED_YEAR :].copy()
        states[..., kernel.COMPARTMENTS :] -= states[0, :, kernel.COMPARTMENTS :].copy()
        return states


def calibrate(request: CrossBorderRequest, progress: Progress = ignore_progress) -> Baseline:
    regions = request.filled().regions
    runs = count()

    def before_each_run() -> None:
        progress(0.0)
        if next(runs) > MAX_RUNS:
            raise cannot_run("regions")

    search = Search(
        groups=request.groups(),
        incidences=np.array([region.incidence for region in regions]),
        populations=np.array([region.population for region in regions]),
        population_years=np.array([region.population_year for region in regions]),
        before_each_run=before_each_run,
    )
    inputs = request.filled().model_dump_json(include={"regions", "travel", "calibration_year"})
    rates, first_populations = np.exp(_fit(search, inputs)).reshape(2, -1)
    groups = replace(search.groups, transmission=rates)
    history = groups.run(groups.seeded(first_populations), SEED_YEAR, request.last_year)
    if history is None:
        raise cannot_run("regions")
    return Baseline(groups, first_populations, history, request.start_year)


def cannot_run(field: str) -> InputError:
    message = _(
        "The model cannot be solved with values this extreme. Bring the parameters and the "
        "travel closer to their defaults."
    )
    return InputError({field: message})


# The check, every part and the result all need the same fit.
@cached(LRUCache(32), key=lambda search, inputs: inputs, lock=Lock())
def _fit(search: Search, inputs: str) -> Array:
    _require_links(search.groups)
    fit = search.solve(search.first_guess())
    if not fit.is_settled:
        fit = search.settle(search.at(search.first_guess()))
    if fit.is_settled and fit.stuck:
        raise _out_of_reach(search, fit)
    if fit.is_settled:
        fit = search.polish(fit)
    if not np.abs(fit.misses).max() <= ALLOWED_MISS:
        raise _not_found(search, fit)
    return fit.point


def _require_links(groups: Groups) -> None:
    links = np.zeros((groups.region_count, groups.region_count))
    links[groups.home, groups.place] = 1
    cluster = connected_components(links, directed=False)[1]
    message = _(
        "Only an incidence of 0 can be reached: the model's TB starts in region 1, and no travel "
        "links this region to it. Add a route with some trips. To see the effect of stopping "
        "travel, use a scenario."
    )
    if cut_off := np.flatnonzero(cluster != cluster[0]).tolist():
        raise InputError({f"regions.{region}.incidence": message for region in cut_off})


def _out_of_reach(search: Search, fit: TransmissionFit) -> InputError:
    too_high = [region for region in sorted(fit.stuck) if fit.misses[region] < 0]
    # A region pushed to its highest rate floods its neighbours, whose targets are not at fault.
    at_fault = too_high or sorted(fit.stuck)
    advice = (
        _(
            "To go higher, raise this region's reactivation rate, its share of infections that "
            "become TB at once, or its birth rate. The high-burden default parameters reach "
            "higher than the low-burden ones."
        )
        if too_high
        else _(
            "Travel alone causes the lower figure. To go lower, enter fewer trips or shorter "
            "stays to and from this region. The defaults also expect the region with most TB to "
            "be listed first."
        )
    )
    errors = {}
    for region in at_fault:
        targets = search.incidences.copy()
        targets[region] = _NO_TB if too_high else _BOUNDLESS_TB
        opposite = replace(search, incidences=targets)
        other_end = opposite.settle(opposite.at(fit.point))
        near = search.incidences[region] * np.exp(fit.misses[region])
        far = targets[region] * np.exp(other_end.misses[region])
        if not np.isfinite(far):
            return _not_found(search, fit)
        reach = _(
            "The model cannot reach this incidence. With the other inputs as they are, it can "
            "reach from about %(low)s to about %(high)s per 100,000 in this region."
        ) % {"low": _incidence_text(min(near, far)), "high": _incidence_text(max(near, far))}
        sentences = [reach, advice]
        if (fit if too_high else other_end).stuck - set(at_fault):
            sentences.append(
                _("Near the top of that range, another region's incidence is out of reach.")
            )
        errors[f"regions.{region}.incidence"] = joined(sentences, " ")
    return InputError(errors)


def _incidence_text(incidence: float) -> str:
    return plain_number(round(incidence, 6), 4)


def _not_found(search: Search, fit: TransmissionFit) -> InputError:
    if not np.isfinite(fit.misses).all():
        return cannot_run("regions")
    worst = int(np.abs(fit.misses).argmax())
    is_population, region = divmod(worst, search.groups.region_count)
    target = (search.populations if is_population else search.incidences)[region]
    message = _(
        "No fit was found that meets this figure together with the others; the search ended at "
        "%(closest)s. Check the travel and the parameters: regions that mix a great deal cannot "
        "differ much in incidence."
    ) % {"closest": plain_number(target * np.exp(fit.misses[worst]), 7)}
    return InputError(
        {f"regions.{region}.{'population' if is_population else 'incidence'}": message}
    )
