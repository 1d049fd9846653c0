"""The three numbers under the headline."""

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import formats
from flexdx.web.report import Stat
from models_engine.diagnostics.projection.horizon_figures import total_name


def key_figures(advice: Advice) -> list[Stat]:
    other = "cases" if advice.shown_effect == "deaths" else "deaths"
    return [_health(advice, other), _treated(advice), _value(advice)]


def _health(advice: Advice, effect: str) -> Stat:
    averted = advice.plan.averted(effect)
    gain, loss = {
        "cases": (_("fewer fall ill"), _("more fall ill")),
        "deaths": (_("lives saved"), _("lives lost")),
    }[effect]
    ends = _range_text(advice, total_name(advice.request, effect), -1 if averted >= 0 else 1)
    return Stat(formats.about(abs(averted)), gain if averted >= 0 else loss, ends)


def _range_text(advice: Advice, outcome: str, sign: int) -> str:
    """Return the range of the plan's change to an outcome times the sign, if it has one."""
    if not (ends := advice.plan.range_of_change(outcome)):
        return ""
    low, high = map(formats.about, sorted(sign * end for end in ends))
    return _("range %(low)s to %(high)s") % {"low": low, "high": high}


def _treated(advice: Advice) -> Stat:
    """Count the first year, since later a good plan leaves fewer people who need treatment."""
    plan, year = advice.plan, {"year": advice.years[0]}
    before, planned = plan.series("treated_with_tb")
    more = float(planned[0] - before[0])
    label = _("more treated in %(year)s") if more >= 0 else _("fewer treated in %(year)s")
    return Stat(formats.about(abs(more)), label % year)


def _value(advice: Advice) -> Stat:
    plan, money = advice.plan, advice.money
    total, dalys = plan.extra_cost("horizon"), plan.averted("dalys")
    in_all = _("%(sum)s in all") % {"sum": money(abs(total))}
    if plan.is_cut and plan.ledger.years > 1:
        last, year = float(plan.ledger.extra_cost[-1]), {"year": advice.years[-1]}
        label = _("still saved in %(year)s") if last <= 0 else _("more spent in %(year)s")
        has_shrunk = last > plan.ledger.extra_cost[0] and plan.averted("cases") < 0
        why = _("missed patients infect others") if has_shrunk else ""
        return Stat(money(abs(last)), label % year, why)
    cost = float(plan.by_area(plan.areas.value_cost()).sum())
    if cost > 0 and dalys > 0:
        return Stat(money(cost / dalys), _("per healthy year gained"), in_all)
    label = _("more spent in %(year)s") if total > 0 else _("saved in %(year)s")
    return Stat(money(abs(total)), label % {"year": advice.span()})
