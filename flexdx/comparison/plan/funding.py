"""Cash and purchases by year, in tables and words, for one place or for many."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Table
from models_engine.diagnostics.decision.choices import BudgetPeriod
from models_engine.diagnostics.decision.ledger import START_UP, Budget, Ledger, Overrun, overruns
from models_engine.diagnostics.decision.purchases import Purchases, Supply, purchases
from models_engine.diagnostics.inputs.options import Options
from models_engine.model import Array

_YEARS_IN_A_BRIEF = 6


@dataclass(frozen=True)
class Funding:
    ledger: Ledger
    options: Options
    supply: Supply
    start_year: int
    area: str  # "for 2,000,000 people"
    budget: Budget | None = None

    @cached_property
    def purchases(self) -> Purchases:
        return purchases(self.ledger, self.options, self.supply)

    @cached_property
    def names(self) -> dict[str, str]:
        return self.options.item_names() | {START_UP: _("Start-up costs")}

    @property
    def money(self) -> formats.Money:
        return formats.Money(self.options.currency)

    @property
    def years(self) -> list[str]:
        return [formats.year(self.start_year + n) for n in range(self.ledger.years)]

    def span(self, period: BudgetPeriod = "horizon") -> str:
        """2027, or 2027–2031."""
        first, end = self.years[0], self.years[0 if period == "year_1" else -1]
        return first if first == end else f"{first}–{end}"


def cash_rows(ledger: Ledger) -> dict[str, tuple[str, Array]]:
    """By their names in the API."""
    return {
        "new_spending": (_("New spending"), ledger.new_spending),
        "new_treatment_spending": (_("Of that, on treatment"), ledger.new_treatment_spending),
        "treatment_savings": (_("Savings on treatment"), ledger.treatment_savings),
        "extra_cost": (_("Extra cost, after those savings"), ledger.extra_cost),
        "cost_without_plan": (_("Whole cost without the plan"), ledger.cost_before),
        "cost": (_("Whole cost with the plan"), ledger.cost),
    }


def cash_note() -> str:
    return _(
        "New spending is on tests, visits and start-up, and on treatment in a year when that "
        "costs more. Below zero, it is a saving on tests and visits. Savings on treatment often "
        "fall to another budget. Cash is at today's prices and is not discounted."
    )


def cash_table(funding: Funding) -> Table:
    size, unit = funding.money.unit_for(funding.ledger.cost.max())
    rows: list[list[Cell]] = [
        [label, *(yearly / size).tolist(), float(yearly.sum() / size)]
        for label, yearly in cash_rows(funding.ledger).values()
    ]
    title = _("Cash by year (%(unit)s), %(area)s") % {"unit": unit, "area": funding.area}
    return Table(title, [unit, *funding.years, _("All years")], rows, cash_note())


def cash_warnings(funding: Funding) -> list[str]:
    if funding.budget is None:
        return []
    say = _short_of_the_cut if funding.budget.extra < 0 else _over_the_budget
    return [say(funding, funding.budget, one) for one in overruns(funding.ledger, funding.budget)]


def _over_the_budget(funding: Funding, budget: Budget, overrun: Overrun) -> str:
    text = {
        ("extra_cost", "year_1"): _(
            "In %(year)s it needs %(needed)s extra: more than the %(given)s given for a year."
        ),
        ("extra_cost", "horizon"): _(
            "By the end of %(year)s it needs %(needed)s extra: more than the %(given)s given."
        ),
        ("new_spending", "year_1"): _(
            "In %(year)s it needs %(needed)s of new spending: more than the %(given)s given for "
            "a year. Savings on treatment may fall to another budget."
        ),
        ("new_spending", "horizon"): _(
            "By the end of %(year)s it needs %(needed)s of new spending: more than the %(given)s "
            "given. Savings on treatment may fall to another budget."
        ),
        ("total_cost", "year_1"): _(
            "Costs rise even without the plan. In %(year)s the whole cost is %(needed)s: more "
            "than the %(given)s of the first year's budget."
        ),
        ("even_share", "horizon"): _(
            "In %(year)s it needs %(needed)s extra: more than an equal yearly part of the "
            "budget, which is %(given)s."
        ),
    }[overrun.kind, budget.period]
    amounts = _told_apart(funding.money, overrun.needed, overrun.given)
    return text % (amounts | {"year": funding.years[overrun.year]})


def _short_of_the_cut(funding: Funding, budget: Budget, overrun: Overrun) -> str:
    if overrun.kind == "total_cost":
        return _over_the_budget(funding, budget, overrun)
    if overrun.kind == "new_spending" and overrun.needed < 0:
        text = _(
            "It counts on savings on treatment, which may fall to another budget. Without them "
            "it saves only %(needed)s in %(period)s, against a cut of %(given)s."
        )
    elif overrun.kind == "new_spending":
        text = _(
            "It counts on savings on treatment, which may fall to another budget. Without them "
            "it costs %(needed)s more in %(period)s, against a cut of %(given)s."
        )
    elif overrun.needed < 0:
        text = _("In %(period)s it saves only %(needed)s, against a cut of %(given)s.")
    else:
        text = _("In %(period)s it costs %(needed)s more, against a cut of %(given)s.")
    is_one_year = budget.period == "year_1" or overrun.kind == "even_share"
    amounts = _told_apart(funding.money, abs(overrun.needed), -overrun.given)
    return text % (
        amounts | {"period": funding.years[overrun.year] if is_one_year else funding.span()}
    )


def _told_apart(money: formats.Money, needed: float, given: float) -> dict[str, str]:
    """With enough digits that one is seen to be more than the other."""
    if money(needed) != money(given):
        return {"needed": money(needed), "given": money(given)}
    pairs = ([float(f"{value:.{digits}g}") for value in (needed, given)] for digits in range(3, 11))
    ends = next((pair for pair in pairs if pair[0] != pair[1]), (needed, given))
    return dict(zip(("needed", "given"), map(money.exactly, ends), strict=True))


def instrument_labels(funding: Funding) -> tuple[str, str]:
    if funding.purchases.has_on_site and not funding.supply.sites:
        return _("Molecular instruments needed, at least"), _("Instruments to buy, at least")
    return _("Molecular instruments needed"), _("Instruments to buy")


def purchases_table(funding: Funding) -> Table:
    bought = funding.purchases
    rows: list[list[Cell]] = [
        [funding.names[item], bought.before[item], *yearly.tolist(), float(yearly.sum())]
        for item, yearly in (bought.tests | bought.courses).items()
    ]
    if bought.instruments_needed.any():
        needed, to_buy = instrument_labels(funding)
        new = bought.instruments_to_buy
        rows.append([needed, bought.instruments_now, *bought.instruments_needed.tolist(), None])
        rows.append([to_buy, None, *new.tolist(), float(new.sum())])
    note = _(
        "Tests include %(percent)s for repeats. Unit costs are taken to include repeats and "
        "equipment, so neither is added to the cash."
    ) % {"percent": formats.percent(funding.supply.repeat_percent, 4)}
    return Table(
        _("What to buy, %(area)s") % {"area": funding.area},
        [_("Item"), _("A year as now"), *funding.years, _("All years")],
        rows,
        note,
    )


def purchase_notes(funding: Funding) -> list[str]:
    """What a laboratory expert would ask before ordering."""
    notes = [
        _(
            "Quantities are for diagnosing and treating pulmonary TB. Add buffer stock, the smears "
            "and cultures that monitor treatment, and further resistance tests for MDR-TB. Check "
            "“A year as now” against your own records before you order."
        )
    ]
    if funding.purchases.instruments_needed.any():
        notes.append(" ".join(_about_instruments(funding)))
    if unknown := [funding.names[item] for item in funding.purchases.unknown]:
        text = _("No instruments are counted for your own tests: %(names)s.")
        notes.append(text % {"names": formats.listed(unknown)})
    return notes


def _about_instruments(funding: Funding) -> Iterator[str]:
    bought, supply = funding.purchases, funding.supply
    yield _(
        "Instruments are GeneXpert or Truenat machines, at this many tests each a year: "
        "%(tests)s. Equipment for other tests, such as X-ray or swab tests, is not counted."
    ) % {"tests": formats.count(supply.tests_per_instrument)}
    if supply.instruments_now is None:
        yield _("You are taken to have just enough for today's tests: enter your real number.")
    elif supply.instruments_now:
        each = bought.molecular_tests_before / supply.instruments_now
        if each > supply.tests_per_instrument:
            yield _(
                "By the model, yours already run more (%(tests)s each), so you may need fewer."
            ) % {"tests": formats.about(each)}
    if bought.has_on_site:
        if not supply.sites:
            yield _("Every clinic that tests on site needs its own, which may be far more.")
        yield _("Spare laboratory instruments are taken to move to clinics.")
    if bought.instruments_to_buy.any():
        yield _("If you pay for instruments up front, more of the cash is needed early.")


def brief_table(funding: Funding) -> Table:
    """The years that a page has room for, and the total of them all."""
    size, unit = funding.money.unit_for(funding.ledger.cost.max())
    bought, cash = funding.purchases, cash_rows(funding.ledger)
    changed = {
        item: yearly
        for item, yearly in bought.tests.items()
        if item in bought.in_laboratory + bought.on_site or yearly.max() > 1.1 * bought.before[item]
    }
    largest = sorted(changed, key=lambda item: -changed[item].sum())[:3]
    series = [(funding.names[item], changed[item]) for item in largest]
    if bought.instruments_to_buy.any():
        series.append((instrument_labels(funding)[1], bought.instruments_to_buy))
    for name in ("new_spending", "treatment_savings", "extra_cost"):
        label, yearly = cash[name]
        series.append((formats.Money(unit).heading(label), yearly / size))
    shown = slice(_YEARS_IN_A_BRIEF)
    rows: list[list[Cell]] = [
        [label, *yearly[shown].tolist(), float(yearly.sum())] for label, yearly in series
    ]
    note = _(
        "Tests include %(percent)s for repeats. Instruments are at this many tests each a year: "
        "%(tests)s. Both are in the unit costs."
    ) % {
        "percent": formats.percent(funding.supply.repeat_percent, 4),
        "tests": formats.count(funding.supply.tests_per_instrument),
    }
    columns: list[Column | str] = [_("Item"), *funding.years[shown], funding.span()]
    return Table(_("The plan by year, %(area)s") % {"area": funding.area}, columns, rows, note)


def years_json(funding: Funding) -> list[dict[str, Any]]:
    bought, cash = funding.purchases, cash_rows(funding.ledger)
    return [
        {
            "year": funding.start_year + n,
            **{name: float(yearly[n]) for name, (_label, yearly) in cash.items()},
            "tests": {item: int(yearly[n]) for item, yearly in bought.tests.items()},
            "courses": {item: int(yearly[n]) for item, yearly in bought.courses.items()},
            "instruments_needed": int(bought.instruments_needed[n]),
            "instruments_to_buy": int(bought.instruments_to_buy[n]),
        }
        for n in range(funding.ledger.years)
    ]
