"""What a reader must know about a plan. Each caution is a code, its values and a weight."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from models_engine.diagnostics import notices
from models_engine.diagnostics.inputs.actions import POOLING, SCREENING
from models_engine.diagnostics.inputs.case_finding import COMMUNITY
from models_engine.diagnostics.inputs.defaults import is_default
from models_engine.diagnostics.inputs.modern_tests import WEAK
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.result import Comparison, DiagnosticsResult
from models_engine.model import Array
from models_engine.places.result import PlacesResult
from models_engine.planning.combine import Mix
from models_engine.planning.harms import harms_of
from models_engine.planning.offered import new_items
from models_engine.planning.plan import Plan
from models_engine.planning.steps import Ladder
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
# A sum under this share of a year's whole cost is no overrun, however small the budget.
_SLIGHT_SHARE = 0.001
# A smaller rise in MDR cases, in percent, does not come before the answer.
_SLIGHT_RISE = 1


@dataclass(frozen=True)
class Caution:
    code: str
    weight: int
    values: Mapping[str, Any] = field(default_factory=dict)
    # The test or action that it is about, by the name with which a question can leave it out.
    leave_out: str = ""

    @property
    def comes_first(self) -> bool:
        return self.weight >= COMES_FIRST


def ranked(found: Iterable[Caution]) -> list[Caution]:
    return sorted(found, key=lambda caution: -caution.weight)


def about_the_run(
    result: DiagnosticsResult, changed_prices: Mapping[str, float]
) -> Iterator[Caution]:
    """Yield the cautions that hold whatever the plan."""
    request = result.request
    if result.is_of_earlier_model:
        yield Caution("corrected_model", 100)
    pulmonary = 1 - np.nan_to_num(result.programme_figure("extrapulmonary_percent")) / 100
    incidences = pulmonary * [setting.incidence for setting in result.settings]
    if (low := incidences < notices.UNSUITABLE_BELOW).any():
        yield Caution("unsuitable_setting", 98, {"areas": np.flatnonzero(low)})
    hiv = max(setting.hiv_percent or 0 for setting in result.settings)
    if hiv > notices.DOUBTFUL_ADULT_HIV_PERCENT:
        yield Caution("doubtful_hiv", 97, {"percent": hiv})
    if notice := notices.unconverted_costs(request):
        yield Caution("unconverted_costs", 96, {"notice": notice})
    if changed_prices:
        yield Caution("changed_prices", 80, {"prices": changed_prices})
    if not request.from_today:
        yield Caution("starts_from_smear", 45)
    elif not request.gdp_per_head and request.has_default_cost("first_line"):
        yield Caution("no_local_prices", 70)
    if isinstance(result, PlacesResult):
        yield from _about_places(result)
    elif isinstance(result, Comparison):
        yield from _about_fit(result)


def _is_far(figure: str, given: float, modelled: float) -> bool:
    return figure != notices.ASSUMED_FIGURE and abs(modelled - given) > _MATERIAL * given


def _about_fit(result: Comparison) -> Iterator[Caution]:
    missed = {n: one for n, one in result.targets.items() if _is_far(n, one.given, one.modelled)}
    if missed:
        access = getattr(result.calibration, "access", 1)
        yield Caution("bad_fit", 94, {"targets": missed, "access": access})
    for check in notices.failed_checks(result.request, result.today):
        # The answer is told in lives, so a miss in deaths matters most.
        weight = 93 if code_of(check) == "mortality_differs" else 42
        yield Caution("failed_check", weight, {"notice": check})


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


def about_the_plan(plan: Plan) -> Iterator[Caution]:
    yield from _harms(plan)
    yield from _cash(plan)
    yield from _value(plan)
    yield from _evidence(plan)
    if plan.mix.phases > 1 and plan.mix.phased != plan.mix.rows:
        yield Caution("own_pace", 10)


def _harms(plan: Plan) -> Iterator[Caution]:
    areas, rises = plan.areas, harms_of(plan.areas, plan.shares)
    # Pooling is the one harm that a plan is meant to hold, and its own row says what it costs.
    used = (plan.shares > 0) & (np.array(areas.keys) != POOLING)[:, None]
    worse_in = {
        kind: used & (areas.change(f"cumulative_{kind}") > 0) for kind in ("deaths", "cases")
    }
    worse = worse_in["deaths"] | worse_in["cases"]
    if rises.keys() & {"deaths", "cases"}:
        # A cut's headline says what it costs, unless its goal is one that still gains.
        goal = plan.question.goal
        is_said = plan.is_cut and ("deaths" if goal == "dalys" else goal) in rises
        yield Caution("harm", 15 if is_said else 92, {"rises": rises})
        return
    if worse.any():
        keys = np.array(areas.keys)[worse.any(axis=1)].tolist()
        kinds = [kind for kind, flags in worse_in.items() if flags.any()]
        values = {"strategies": keys, "areas": worse.any(axis=0), "kinds": kinds}
        yield Caution("harm_in_some_areas", 92, values)
    elif (losing := plan.averted_by_area["deaths"] < 0).any():
        yield Caution("pooling_alone", 48, {"areas": losing})
    if rises:
        is_large = "mdr_cases" in rises and (rises["mdr_cases"] or np.inf) >= _SLIGHT_RISE
        yield Caution("resistance_harm", 92 if is_large else 40, {"rises": rises})


def _cash(plan: Plan) -> Iterator[Caution]:
    budget, ledger = plan.budget, plan.ledger
    # When nothing fits, the headline says so, and no year needs a caution of its own.
    if budget is None or plan.chosen_by == "cheapest":
        return
    if (budget.percent or 0) < 0:
        yield Caution("modelled_budget", 36)
    if plan.shortfall:
        yield Caution("does_not_fit", 90, {"needed": plan.extra_cost(), "given": budget.total})
        return

    def is_over(needed: float, given: float, by: float = _MATERIAL) -> bool:
        return needed - given > max(
            by * abs(given), _SLIGHT_SHARE * abs(plan.cost_now) / plan.years
        )

    year = int(ledger.extra_cost.argmax())
    if is_over(needed := float(ledger.extra_cost[year]), budget.yearly):
        values = {"year": year, "needed": needed, "given": budget.yearly}
        # Within its own years, the budget holds even if they are uneven.
        yield Caution("over_budget", 60 if year >= budget.years else 25, values)
    if is_over(needed := float(ledger.new_spending[: budget.years].sum()), budget.total):
        yield Caution("needs_savings", 24, {"savings": needed - plan.extra_cost()})
    needed = float(plan.purchases.cash_if_bought[: budget.years].sum())
    if is_over(needed, budget.total, _INSTRUMENT_OVERRUN):
        yield Caution("instrument_cash", 72, {"needed": needed, "given": budget.total})


def affordable_per_daly(options: Options) -> tuple[float, float] | None:
    """Return the usual range of prices for a DALY in the run's currency, if GDP was given."""
    rate = 1 if options.is_in_dollars else options.exchange_rate
    if not (options.gdp_per_head and rate):
        return None
    low, high = (share * options.gdp_per_head * rate for share in AFFORDABLE_GDP_SHARES)
    return low, high


def _value(plan: Plan) -> Iterator[Caution]:
    areas, affordable = plan.areas, affordable_per_daly(plan.request)
    if affordable and (ratio := _dearest_daly(plan)) > affordable[1]:
        yield Caution("costly_step", 66, {"per_daly": ratio, "affordable": affordable[1]})
    if COMMUNITY in areas.keys and (screened := plan.shares[areas.keys.index(COMMUNITY)]).any():
        implied = implied_prevalence_percent(areas.result, COMMUNITY)
        if (low := (screened > 0) & (implied < SCREENING_THRESHOLD_PERCENT)).any():
            values = {"areas": low, "highest": implied[low].max()}
            yield Caution("low_prevalence", 68, values, COMMUNITY)
    if plan.chosen_by != "budget" or (areas.cut_percents @ plan.shares).any():
        return

    def more(effect: str, ladder: Ladder) -> float:
        """Return what another ladder averts beyond this plan, if that matters."""
        other = Mix(areas, plan.choose(ladder).shares[..., 0], plan.mix.phases)
        gain = float(other.averted(effect).sum()) - plan.averted(effect)
        return gain if gain > _MATERIAL * abs(plan.averted(effect)) else 0

    if SCREENING in plan.offers.decisions and (
        gain := more(plan.goal, replace(plan.ladder, screening_waits=False))
    ):
        yield Caution("smear_first", 52, {"effect": plan.goal, "gain": gain})
    lives = areas.averted("deaths")[..., None]
    if plan.goal != "deaths" and (deaths := more("deaths", replace(plan.ladder, gains=lives))):
        yield Caution("other_goal", 35, {"deaths": deaths})


def _dearest_daly(plan: Plan) -> float:
    """Return the highest cost per DALY among the steps that the plan pays for."""
    costs, dalys = plan.areas.value_cost(), plan.areas.averted("dalys")
    if plan.taken:
        paid = plan.paid_steps
        costs, dalys = (plan.ladder.added(one[..., None])[paid] for one in (costs, dalys))
    else:
        costs, dalys = (
            (plan.shares * one).sum(axis=0) @ plan.areas.scales for one in (costs, dalys)
        )
    return float(np.divide(costs, dalys, np.zeros(np.shape(costs)), where=dalys > 0).max(initial=0))


def implied_prevalence_percent(result: DiagnosticsResult, level: str) -> Array:
    """Return, for each area, the undiagnosed TB among the people that a level adds."""
    multiple: float = getattr(result.request.case_finding, level).relative_prevalence
    return 100 * multiple * result.undiagnosed() / POPULATION


def _evidence(plan: Plan) -> Iterator[Caution]:
    request = plan.request
    used = {item for item, users in new_items(plan.areas).items() if users[plan.mix.rows].any()}
    own_xrays = {test.key for test in request.custom_tests if test.template == "xray_cad"}
    funded = {plan.areas.choices[row].option for row in plan.mix.rows}
    strategies = (one for one in request.strategies if one.key in funded)
    triage = {pathway.triage for one in strategies for pathway in one.pathways.values()}
    if found := {"xray", *own_xrays} & used & triage:
        yield Caution("xray_triage", 55, leave_out=min(found))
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
    return bool(abs(change) > _MATERIAL * abs(plan.extra_cost(plan.request.years)) > 0)
