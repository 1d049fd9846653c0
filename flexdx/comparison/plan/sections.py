"""The plan's parts of the result page and of the brief."""

from django.utils.translation import gettext as _

from flexdx.comparison.plan import funding, prices, words
from flexdx.comparison.plan.plan import Plan
from flexdx.comparison.style import EFFECTS
from flexdx.web import formats
from flexdx.web.report import Include, Section
from flexdx.web.tables import Cell, Table


def sections(plan: Plan, price_form: prices.PriceForm) -> list[Section]:
    year_by_year: list[str | Table | Include] = [
        funding.purchases_table(plan.funding),
        funding.cash_table(plan.funding),
        Include("plan/download.html"),
        *([health_table(plan)] if plan.changes else []),
        *filter(None, [" ".join(words.assumptions(plan))]),
        *funding.purchase_notes(plan.funding),
        Include("plan/supply.html"),
    ]
    name = plan.reading.name(plan.main)
    title = _("The plan by year: what to buy, and the cash")
    return [
        Section(
            "plan",
            title if len(plan.shares) > 1 else f"{title} ({name})",
            year_by_year,
            is_open=plan.is_asked and plan.chosen_by != "cheapest",
        ),
        Section(
            "prices",
            _("What if a price changes?"),
            [*prices.limits(plan), prices.break_even_table(plan), Include("plan/prices.html")],
            is_open=bool(price_form.errors),
        ),
    ]


def health_table(plan: Plan) -> Table:
    reached = plan.planner.reached(plan.shares)
    rows: list[list[Cell]] = [
        [_("People in areas that have changed (%)"), *(100 * reached).tolist(), None]
    ]
    for effect, named in EFFECTS.items():
        averted = plan.planner.averted_by_year(plan.shares, effect)
        rows.append([_(named.averted), *averted.tolist(), float(averted.sum())])
    is_discounted = plan.reading.result.request.discount_percent
    title = (
        _("What it averts, not discounted, %(area)s")
        if is_discounted
        else _("What it averts, %(area)s")
    )
    return Table(
        title % {"area": plan.funding.area},
        [_("Outcome"), *plan.funding.years, _("All years")],
        rows,
        _("A figure below zero means more illness or death than now.")
        if any(plan.averted(effect) < 0 for effect in EFFECTS)
        else "",
    )


def shares_table(plan: Plan) -> Table:
    people = plan.reading.scale * 100_000
    return Table(
        _("Who gets what"),
        [_("Option"), formats.Money("%").heading(_("Share of people")), _("People")],
        [
            [plan.reading.name(key), 100 * share, people * share]
            for key, share in plan.shares.items()
        ],
    )


def for_the_brief(plan: Plan) -> Table:
    return funding.brief_table(plan.funding)
