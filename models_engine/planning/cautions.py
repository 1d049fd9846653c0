"""What a reader must know about a plan. Each caution is a code, its values and a weight."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from models_engine.diagnostics import notices
from models_engine.diagnostics.inputs.case_finding import COMMUNITY, LESS_TESTING
from models_engine.diagnostics.inputs.defaults import is_default
from models_engine.diagnostics.inputs.modern_tests import WEAK
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.result import Comparison
from models_engine.model import Array
from models_engine.places.result import PlacesResult
from models_engine.planning.areas import AnyResult
from models_engine.planning.harms import Harms
from models_engine.planning.ladder import Ladder
from models_engine.planning.ledger import overruns
from models_engine.planning.offered import tests_of
from models_engine.planning.plan import Plan
from models_engine.text import code_of

# A caution of at least this weight comes before the answer itself.
COMES_FIRST = 90
# A health system can usually afford between these shares of GDP per head for a DALY.
AFFORDABLE_GDP_SHARES = (0.2, 0.5)
# WHO advises screening a whole community only from this prevalence.
SCREENING_THRESHOLD_PERCENT = 0.5
# A share of a figure by which another must differ before the difference matters.
_MATERIAL = 0.1
_INSTRUMENT_OVERRUN = 0.25
_UNPROVEN = 0.01


@dataclass(frozen=True)
class Caution:
    code: str
    weight: int
    values: Mapping[str, Any] = field(default_factory=dict)
    # The test or level that it is about, by the name with which a question can leave it out.
    about: str = ""

    @property
    def comes_first(self) -> bool:
        return self.weight >= COMES_FIRST


def ranked(found: Iterable[Caution]) -> list[Caution]:
    return sorted(found, key=lambda caution: -caution.weight)


def about_the_run(result: AnyResult, changed_prices: Mapping[str, float]) -> Iterator[Caution]:
    """Yield the cautions that hold whatever the plan."""
    request = result.request
    if result.is_of_earlier_model:
        yield Caution("corrected_model", 100)
    if low := int((result.modelled_incidences() < notices.UNSUITABLE_BELOW).sum()):
        yield Caution("unsuitable_setting", 98, {"count": low})
    hiv = max(setting.hiv_percent or 0 for setting in result.settings)
    if hiv > notices.DOUBTFUL_ADULT_HIV_PERCENT:
        yield Caution("doubtful_hiv", 97, {"percent": hiv})
    if notice := notices.unconverted_costs(request):
        yield Caution("unconverted_costs", 96, {"notice": notice})
    if changed_prices:
        yield Caution("changed_prices", 80, {"prices": changed_prices})
    if not request.from_today:
        yield Caution("starts_from_smear", 45)
    yield from _about_places(result) if isinstance(result, PlacesResult) else _about_fit(result)


def _is_far(figure: str, given: float, modelled: float) -> bool:
    return figure != notices.ASSUMED_FIGURE and abs(modelled - given) > _MATERIAL * given


def _about_fit(result: Comparison) -> Iterator[Caution]:
    missed = {n: one for n, one in result.targets.items() if _is_far(n, one.given, one.modelled)}
    if missed:
        yield Caution(
            "bad_fit", 94, {"targets": missed, "access": getattr(result.calibration, "access", 1)}
        )
    for check in notices.failed_checks(result.request, result.today):
        # The answer is told in lives, so a miss in deaths matters most.
        yield Caution(
            "failed_check", 93 if code_of(check) == "mortality_differs" else 42, {"notice": check}
        )


def _about_places(result: PlacesResult) -> Iterator[Caution]:
    missed = {one.place for one in result.missed if _is_far(one.figure, one.given, one.modelled)}
    if missed:
        # A few places that fit badly hardly move the plan for all.
        weight = 94 if len(missed) > _MATERIAL * len(result.computed) else 58
        yield Caution("bad_fit", weight, {"places": sorted(missed)})
    if rows := len({problem.row for problem in result.problems}):
        yield Caution("rows_left_out", 91, {"count": rows})
    unknown = [n for n in result.computed if not result.request.places[n].population]
    if 0 < len(unknown) < len(result.computed):
        yield Caution("no_population", 90, {"places": unknown})


def about_the_plan(plan: Plan, ladder: Ladder) -> Iterator[Caution]:
    yield from _harms(plan)
    yield from _cash(plan)
    yield from _value(plan, ladder)
    yield from _evidence(plan)
    areas = plan.areas
    if areas.phases > 1 and not all(areas.is_phased[areas.keys.index(p.key)] for p in plan.changes):
        yield Caution("own_pace", 10)
    if plan.unproven > max(1, _UNPROVEN * (averted := abs(plan.averted(plan.question.goal)))):
        yield Caution("search_stopped", 20, {"share": plan.unproven / max(averted, 1)})


def _harms(plan: Plan) -> Iterator[Caution]:
    harms = Harms(plan.areas)
    rises = harms.of(plan.shares)
    worse_in = {kind: flags & (plan.shares > 0) for kind, flags in harms.worse_off.items()}
    worse = worse_in["deaths"] | worse_in["cases"]
    if rises.keys() & {"deaths", "cases"}:
        # A cut's headline says what it costs, unless its goal is one that still gains.
        goal = plan.question.goal
        is_said = plan.is_cut and ("deaths" if goal == "dalys" else goal) in rises
        yield Caution("harm", 15 if is_said else 92, {"rises": rises})
    elif worse.any():
        keys = np.array(plan.areas.keys)[worse.any(axis=1)].tolist()
        kinds = [kind for kind, flags in worse_in.items() if flags.any()]
        values = {"strategies": keys, "areas": worse.any(axis=0), "kinds": kinds}
        yield Caution("harm_in_some_areas", 92, values)
    if rises and not rises.keys() & {"deaths", "cases"}:
        yield Caution("resistance_harm", 92 if "mdr_cases" in rises else 40, {"rises": rises})


def _cash(plan: Plan) -> Iterator[Caution]:
    budget = plan.budget
    # When nothing fits, the headline says so, and no year needs a caution of its own.
    if budget is None or plan.chosen_by == "cheapest":
        return
    if (budget.percent or 0) < 0:
        yield Caution("modelled_budget", 36)
    if plan.shortfall:
        yield Caution("does_not_fit", 90, {"needed": plan.extra_cost(), "given": budget.extra})
    for overrun in overruns(plan.ledger, budget):
        is_large = overrun.needed - overrun.given > _MATERIAL * abs(overrun.given)
        is_said = plan.shortfall and overrun.kind in ("extra_cost", "new_spending")
        if not is_said and (is_large or overrun.kind == "extra_cost"):
            # The answer to a cut says already how much of the saving lasts.
            weight = 60 if is_large and overrun.kind == "extra_cost" and not plan.is_cut else 25
            yield Caution("over_budget", weight, {"overrun": overrun})
    if (paid := plan.purchases.instrument_cost).any():
        cash = plan.purchases.cash_if_bought
        needed = np.where(paid > 0, cash, -np.inf) if budget.period == "year_1" else cash.cumsum()
        year = int(needed.argmax())
        if needed[year] > budget.extra + _INSTRUMENT_OVERRUN * abs(budget.extra):
            yield Caution(
                "instrument_cash",
                72,
                {"year": year, "needed": float(needed[year]), "given": budget.extra},
            )


def affordable_per_daly(options: Options) -> tuple[float, float] | None:
    """Return the usual range of prices for a DALY in the run's currency, if GDP was given."""
    rate = 1 if options.is_in_dollars else options.exchange_rate
    if not (options.gdp_per_head and rate):
        return None
    low, high = (share * options.gdp_per_head * rate for share in AFFORDABLE_GDP_SHARES)
    return low, high


def _value(plan: Plan, ladder: Ladder) -> Iterator[Caution]:
    affordable = affordable_per_daly(plan.request)
    if affordable and (ratio := ladder.dearest_step() or 0) > affordable[1]:
        yield Caution("costly_step", 66, {"per_daly": ratio, "affordable": affordable[1]})
    screened = sum(share for one, share in plan.changes.items() if one.level == COMMUNITY)
    if np.any(screened):
        implied = implied_prevalence_percent(plan.areas.result, COMMUNITY)
        if (low := (screened > 0) & (implied < SCREENING_THRESHOLD_PERCENT)).any():
            values = {"areas": low, "highest": implied[low].max()}
            yield Caution("low_prevalence", 68, values, COMMUNITY)
    if plan.chosen_by == "budget" and plan.question.goal != "deaths" and not plan.areas.is_many:
        deaths = plan.areas.averted("deaths")
        other = plan.best_choice(replace(plan.menu, gains=deaths)).shares
        more = float((other * deaths).sum()) - plan.averted("deaths")
        if more > _MATERIAL * abs(plan.averted("deaths")):
            yield Caution("other_goal", 35, {"deaths": more})


def implied_prevalence_percent(result: AnyResult, level: str) -> Array:
    """Return, for each area, the undiagnosed TB among the people that a level adds."""
    multiple: float = getattr(result.request.case_finding, level).relative_prevalence
    return 100 * multiple * result.undiagnosed() / POPULATION


def _evidence(plan: Plan) -> Iterator[Caution]:
    request = plan.request
    changes = [one.key for one in plan.changes if one.level != LESS_TESTING]
    used = {test for key in changes for test in tests_of(request, key)}
    used -= tests_of(request, plan.areas.comparator)
    own_xrays = {test.key for test in request.custom_tests if test.template == "xray_cad"}
    triage = {p.triage for key in changes for p in request.strategy(key).pathways.values()}
    if found := triage & {"xray", *own_xrays}:
        yield Caution("xray_triage", 55, about=min(filter(None, found & used), default=""))
    if not request.from_today:
        return
    replaced = {f"costs.{item}" for item in request.priced_everywhere()}
    weak: dict[str, list[str]] = {}
    for path in WEAK:
        item = path.split(".")[1]
        is_used = item in used or (item == "second_line" and _moves_second_line(plan))
        if is_used and path not in replaced and is_default(request, path):
            weak.setdefault(item, []).append(path)
    for item, paths in weak.items():
        if any(path.startswith("tests.") for path in paths):
            yield Caution("weak_evidence", 50, {"test": item, "paths": paths}, item)
    if prices := [item for item, paths in weak.items() if paths == [f"costs.{item}"]]:
        yield Caution("weak_prices", 18, {"items": prices})


def _moves_second_line(plan: Plan) -> bool:
    lines = plan.ledger.lines
    change = sum(n.price * (n.planned - n.before).sum() for n in lines if n.item == "second_line")
    return bool(abs(change) > _MATERIAL * abs(plan.extra_cost("horizon")) > 0)
