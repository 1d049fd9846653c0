"""The inputs behind a plan, each with its source, for its workbook."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web import formats
from flexdx.web.declared import InputValue, input_values
from models_engine.text import gettext

_ALWAYS_LISTED = (
    *("setting.", "programme.", "case_finding.", "dalys."),
    *("years", "discount_percent", "exchange_rate"),
)
_NEVER_LISTED = (
    *("costs", "estimates", "uncertainty", "custom_strategies", "comparator", "country", "name"),
    *("places", "empty_places", "problems", "file_notices"),
)


def assumption_rows(advice: Advice) -> Iterator[tuple[str, str | float, str, str]]:
    """Yield a label, a value, a unit and a source for each input that matters or was changed."""
    from_who: dict[str, Any] = {}
    if who := getattr(advice.request, "estimates", None):
        from_who = {f"setting.{name}": value for name, value in who.setting_values().items()}
        from_who |= {f"programme.{name}": value for name, value in who.programme_values().items()}
        from_who |= who.option_values()
        request: Any = advice.request
        if request.follows_country_trend:
            from_who["setting.incidence_change_percent"] = request.setting.incidence_change_percent
    places = advice.many.places if advice.many else ()
    local = {f"programme.{name}" for place in places for name in place.local_programme()}

    def source(one: InputValue) -> str:
        if one.path in local:
            return _("Differs by place")
        if who and from_who.get(one.path) == one.value:
            year = formats.year(who.year_of(one.path.rpartition(".")[2]) or who.year)
            credit = _("World Health Organization, Global TB database, %(year)s") % {"year": year}
            if one.path == "gdp_per_head":
                credit = _("World Bank, %(year)s (CC BY 4.0)") % {"year": year}
            return _("Made-up estimates") if who.is_example else credit
        if one.is_default:
            return one.source or _("FlexDx's default")
        return _("Entered for this plan")

    for one in input_values(advice.request, _NEVER_LISTED):
        is_listed = one.path.startswith(_ALWAYS_LISTED) or not one.is_default
        if is_listed and not one.path.endswith((".name", ".key", ".price", ".strategy")):
            yield one.label, one.value, one.unit, source(one)


def price_source(advice: Advice, item: str, price: float) -> str:
    request = advice.request
    declared = request.costs.declarations().get(item)
    if declared is None or price != request.default_cost(item):
        return _("Entered for this plan")
    if request.dollar_costs(request.gdp_per_head)[item] != declared.default:
        return _("From GDP per head")
    return gettext(declared.source) or _("Dowdy 2014.")
