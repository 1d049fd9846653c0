"""The inputs behind a plan, and the source of each."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from flexdx.advice.context import Advice
from flexdx.web.declared import InputValue, input_values
from flexdx.web.sources import Offer, credited, who_offers
from models_engine.diagnostics.inputs.catalogue import CATALOGUE
from models_engine.diagnostics.inputs.options import Options, converted
from models_engine.text import gettext

_ALWAYS_LISTED = (
    *("setting.", "programme.", "case_finding.", "dalys."),
    *("years", "discount_percent", "exchange_rate"),
)
_NEVER_LISTED = (
    *("costs", "estimates", "uncertainty", "custom_strategies", "comparator", "country", "name"),
    *("places", "empty_places", "problems", "file_notices"),
)


def comparison_offers(request: Any) -> dict[str, Offer]:
    """Return the country's figures, the default prices and the ready-made tests' figures."""
    who = getattr(request, "estimates", None)
    offers = who_offers(who.figures() if who else getattr(request, "from_who", None) or ())
    if who:
        if request.follows_country_trend:
            followed = request.setting.incidence_change_percent
            trend = offers["country_trend_percent"]._replace(value=followed)
            offers["setting.incidence_change_percent"] = trend
        if who.is_example:
            offers = {p: Offer(one.value, _("Made-up estimates")) for p, one in offers.items()}
    for n, test in enumerate(request.custom_tests):
        if ready := CATALOGUE.get(test.template):
            values, source = dict(ready.values), "; ".join(ready.sources)
            if "price" in values:
                values["price"] = converted(values["price"], request.exchange_rate or 1)
            offers |= {f"custom_tests.{n}.{k}": Offer(v, source) for k, v in values.items()}
    return offers | {f"costs.{item}": _default_price(request, item) for item, _v in request.costs}


def _default_price(request: Options, item: str) -> Offer:
    declared = request.costs.declarations()[item]
    if request.dollar_costs(request.gdp_per_head)[item] != declared.default:
        return Offer(request.default_cost(item), _("From GDP per head"))
    return Offer(request.default_cost(item), gettext(declared.source) or _("Dowdy 2014."))


def assumption_rows(advice: Advice) -> Iterator[tuple[str, str | float, str, str]]:
    """Yield a label, a value, a unit and a source for each input that matters or was changed."""
    offers, places = comparison_offers(advice.request), advice.many.places if advice.many else ()
    local = {f"programme.{name}" for place in places for name in place.local_programme()}
    for one in input_values(advice.request, _NEVER_LISTED):
        is_listed = one.path.startswith(_ALWAYS_LISTED) or not one.is_default
        if is_listed and not one.path.endswith((".name", ".key", ".price", ".strategy")):
            source = _("Differs by place") if one.path in local else credited(one, offers).source
            yield one.label, one.value, one.unit, source


def price_source(request: Options, offers: dict[str, Offer], item: str, price: float) -> str:
    own = {test.key: f"custom_tests.{n}.price" for n, test in enumerate(request.custom_tests)}
    one = InputValue(own.get(item, f"costs.{item}"), "", price, "", "", is_default=False)
    return credited(one, offers).source
