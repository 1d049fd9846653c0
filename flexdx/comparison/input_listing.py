"""How the inputs of a comparison, for one place or many, are listed and compared between runs."""

from collections.abc import Mapping
from dataclasses import replace

from django.utils.translation import gettext as _

from flexdx.comparison.form.counts import COUNT_UNITS, counts_of
from flexdx.countries.names import translated_name
from flexdx.web import formats
from flexdx.web.declared import InputValue
from flexdx.web.page import Page
from flexdx.web.tables import Table
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.strategies import Pathway


class ComparisonListing(Page):
    def readable_inputs(self, inputs: list[InputValue], request: Options) -> list[InputValue]:
        counts = counts_of(request) if isinstance(request, Request) else {}
        inputs = [
            replace(one, value=counts[one.path], unit=_(COUNT_UNITS[one.path]))
            if one.path in counts
            else one
            for one in inputs
        ]
        return [
            _with_country_name(_with_name_for_key(one, request), request)
            for one in inputs
            if _is_used(one, request)
        ]

    def leading_labels(self, request: Options) -> dict[str, str]:
        today, screens = request.from_today, request.case_finding is not None
        return {
            "start": _("Starts from today's programme") if today else _("Starts from smear"),
            "case_finding": formats.labelled(
                _(Options.declarations()["case_finding"].label), _("Yes") if screens else _("No")
            ),
        }

    def must_match(
        self, request: Options, table: Table, query: Mapping[str, str]
    ) -> dict[str, object]:
        # With a label and no exchange rate, the default costs are still dollars.
        currency = request.currency, request.is_in_dollars or request.exchange_rate is None
        key = query.get("comparator") or request.comparator
        comparator = request.option_names().get(key, key)
        is_scaled = bool(getattr(getattr(request, "setting", None), "population", None))
        return {
            _("One run starts from today's programme, and the other from smear."): (
                request.from_today
            ),
            _("The two runs' costs are in different currencies."): currency,
            _("The two runs cover different periods."): request.years,
            _("The two runs are measured against different strategies."): comparator,
            _("The two runs have different discount rates."): request.discount_percent,
            _("One run is for a whole population, and the other for 100,000 people."): is_scaled,
            _("The two runs' figures measure different things."): [table.title, table.labels],
        }


def _is_used(one: InputValue, options: Options) -> bool:
    """Return False for an input that does nothing in this run, and would only crowd the list."""
    if one.path.startswith(
        ("costs.screening_xray", "costs.preventive_course", "tests.screening_xray.")
    ):
        return options.case_finding is not None
    return not (one.path == "follow_trend" and one.is_default)


def _with_country_name(one: InputValue, options: Options) -> InputValue:
    who = getattr(options, "estimates", None)
    if who and one.path in ("name", "setting.name"):
        return replace(one, value=translated_name(str(one.value), who.code, who.name))
    return one


def _with_name_for_key(one: InputValue, options: Options) -> InputValue:
    field = one.path.rpartition(".")[2]
    if field in ("comparator", "strategy"):
        names = {choice.key: options.name_of(choice) for choice in options.choices}
        return replace(one, value=names.get(str(one.value), one.value))
    if one.path.startswith("custom_strategies.") and field in Pathway.model_fields:
        return replace(one, value=options.item_names()[str(one.value)])
    return one
