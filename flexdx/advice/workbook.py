"""A plan as a workbook, whose cash and purchases follow its unit prices and quantities."""

from collections.abc import Sequence
from itertools import groupby
from typing import IO, Any

import numpy as np
from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from flexdx.advice import api, funding, headline, purchases
from flexdx.advice.assumptions import assumption_rows, comparison_offers, price_source
from flexdx.advice.cash import cash_note, cash_rows
from flexdx.advice.cautions import worded
from flexdx.advice.context import Advice
from flexdx.advice.instrument_sheet import InstrumentSheet
from flexdx.advice.run_notices import other_notices
from flexdx.advice.worksheets import Figure, Sheet, rounded_up
from flexdx.web import downloads
from flexdx.web.page import Viewing
from models_engine.diagnostics.result import START_UP
from models_engine.model import Progress
from models_engine.planning.ledger import COURSES
from models_engine.planning.purchases import GIVEN_UP_BELOW
from models_engine.planning.question import Supply

_LABELS = 44
# The columns of the two budget sheets, and their first row of items.
_PRICE, _QUANTITIES, _FIRST_ITEM = 1, 2, 1
# These come first among the assumptions.
_SUPPLY_ROWS = {"repeat_percent": 1, "sites": 2, "buffer_percent": 3}


def write_plan_workbook(
    file: IO[bytes],
    advice: Advice,
    viewing: Viewing,
    setting: str,
    more_sheets: downloads.Sheets,
    progress: Progress,
) -> None:
    with downloads.open_workbook(file, progress) as book:
        cover = Sheet(book, _("Funding request"), _widths(advice, max(advice.plan.years + 1, 5)))
        downloads.add_sheets(book, more_sheets)
        _write_answer(cover, advice, viewing.title, setting)
        sheets = _LiveSheets(book, advice)
        sheets.write_cash(cover)
        sheets.write_budgets()
        sheets.write_purchases()
        sheets.write_assumptions()
        fixed = [_("The sheets by place hold fixed figures.")] * bool(more_sheets)
        for note in (
            funding.costs_left_out(),
            *fixed,
            *headline.background(advice),
            *other_notices(advice),
        ):
            cover.paragraph(note)
        cover.paragraph(viewing.public_link)


def _write_answer(sheet: Sheet, advice: Advice, title: str, setting: str) -> None:
    sheet.worksheet.hide_gridlines(2)
    sheet.paragraph(title, "title")
    sheet.paragraph(api.flagged_headline(advice), "heading")
    for sentence in filter(
        None, [*headline.answer(advice).sentences, advice.left_out_line, setting, advice.basis]
    ):
        sheet.paragraph(sentence)
    for number, caution in enumerate(worded(advice)):
        sheet.paragraph(
            caution.full_text, "warning" if caution.comes_first or not number else "text"
        )
    for table in funding.request_tables(advice):
        sheet.row([])
        sheet.paragraph(table.title, "heading")
        header, *rows = table.plain_rows()
        sheet.header([str(label) for label in header])
        for row in rows:
            sheet.row(row)
        sheet.paragraph(table.note)
    sheet.row([])


def _widths(advice: Advice, columns: int) -> list[int]:
    """Return widths that hold every sum. A number that does not fit its column is shown as ###."""
    largest = max(advice.plan.ledger.cost.sum(), advice.plan.ledger.cost_before.sum())
    return [_LABELS, *[max(len(f"{largest:,.0f}") + 4, 16)] * columns]


class _LiveSheets:
    """Writes the sheets whose figures are formulas of each other."""

    def __init__(self, book: Any, advice: Advice) -> None:
        self.advice, self.ledger, self.bought = advice, advice.plan.ledger, advice.plan.purchases
        self.years, self.names = range(self.ledger.years), purchases.item_names(advice)
        self.funded = range(advice.plan.years)
        wide = _widths(advice, 2 * len(self.years) + 4)
        self.budget = Sheet(book, _("Budget"), wide)
        self.without = Sheet(book, _("Without the plan"), wide)
        self.to_buy = Sheet(book, _("What to buy"), wide)
        self.instruments = InstrumentSheet(Sheet(book, _("Instruments"), wide), advice)
        self.assumptions = Sheet(book, _("Assumptions"), [68, 18, 22, 90])
        self.costs = _QUANTITIES + len(self.years)
        self.total_row = _FIRST_ITEM + len(self.ledger.lines)
        # Places with their own prices give an item several rows.
        self.rows: dict[str, range] = {}
        row = _FIRST_ITEM
        for item, lines in groupby(line.item for line in self.ledger.lines):
            self.rows[item] = range(row, row := row + len(list(lines)))

    def write_cash(self, sheet: Sheet) -> None:
        advice, top = self.advice, sheet.next_row + 2
        title = _("Cash by year (%(unit)s), %(area)s")
        sheet.paragraph(title % {"unit": advice.money.currency, "area": advice.area}, "heading")
        sheet.header([_("Cash"), *advice.budget_years, _("All years")])
        cash = cash_rows(advice.plan)

        def formula(name: str, year: int) -> str:
            here = {key: xl_rowcol_to_cell(top + n, 1 + year) for n, key in enumerate(cash)}
            before, after = (
                self._sum(one, COURSES, self.costs + year) for one in (self.without, self.budget)
            )
            return {
                "new_spending": "{extra_cost}+{treatment_savings}".format(**here),
                "new_treatment_spending": f"MAX(0,{after}-{before})",
                "treatment_savings": f"MAX(0,{before}-{after})",
                "extra_cost": "{cost}-{cost_without_plan}".format(**here),
                "instrument_cost": self.instruments.total("cost", year),
                "in_unit_costs": self.instruments.total("in_unit_costs", year),
                "cash_if_bought": "{extra_cost}+{instrument_cost}-{in_unit_costs}".format(**here),
                "cost_without_plan": self.without.cell(self.total_row, self.costs + year),
                "cost": self.budget.cell(self.total_row, self.costs + year),
            }[name]

        for name, (label, yearly) in cash.items():
            figures = [Figure(yearly[year], formula(name, year)) for year in self.funded]
            sheet.row([label, *figures, sheet.across(1, yearly[self.funded])])
        sheet.row([])
        sheet.paragraph(cash_note())
        sheet.paragraph(
            _(
                "Change the blue cells on the other sheets, and the cash and purchases follow. The "
                "words, the choice of plan and what it averts do not: for those, use FlexDx again."
            )
        )

    def write_budgets(self) -> None:
        advice, money = self.advice, self.advice.money
        header = [
            _("Item"),
            money.heading(_("Unit price")),
            *(_("Quantity in %(year)s") % {"year": year} for year in advice.years),
            *(money.heading(_("Cost in %(year)s") % {"year": year}) for year in advice.years),
            money.heading(_("Cost in all years")),
        ]
        for sheet, totals in (
            (self.budget, self.ledger.cost),
            (self.without, self.ledger.cost_before),
        ):
            sheet.header(header)
            sheet.worksheet.freeze_panes(1, 1)
            for row, line in enumerate(self.ledger.lines, _FIRST_ITEM):
                is_plan, cell = sheet is self.budget, xl_rowcol_to_cell(row, _PRICE, col_abs=True)
                used = line.planned if is_plan else line.before
                price = Figure(line.price, style="price")
                if not is_plan:
                    price = Figure(line.price, self.budget.cell(row, _PRICE), "decimal")
                costs = [
                    Figure(
                        line.price * used[n], f"{xl_rowcol_to_cell(row, _QUANTITIES + n)}*{cell}"
                    )
                    for n in self.years
                ]
                total = sheet.across(self.costs, line.price * used)
                sheet.row([self.names[line.item], price, *used.tolist(), *costs, total])
            sums = [
                Figure(total, f"SUM({xl_range(0, column, self.total_row - 1, column)})", "total")
                for column, total in enumerate([*totals, totals.sum()], self.costs)
            ]
            sheet.row([_("Total"), *[None] * (self.costs - 1), *sums], "total")
            sheet.row([])
            sheet.paragraph(
                _("Quantities here leave out repeats, which the unit prices already pay for.")
            )

    def write_purchases(self) -> None:
        sheet, bought = self.to_buy, self.bought
        table = purchases.quantities_table(self.advice)
        sheet.header(table.labels)
        sheet.worksheet.freeze_panes(1, 1)
        for item, yearly in (bought.tests | bought.courses).items():
            before = Figure(bought.before[item][0], self._ordered(item, 0, before=True))
            figures = [Figure(yearly[n], self._ordered(item, n)) for n in self.funded]
            stock = f"{xl_rowcol_to_cell(sheet.next_row, 2)}*{self._supply('buffer_percent')}/100"
            figures.append(Figure(bought.buffer[item], rounded_up(stock)))
            total = sheet.across(2, np.array([figure.value for figure in figures]))
            sheet.row([self.names[item], before, *figures, total])
        for name, order in purchases.instruments_used(self.advice).items():
            label = _("To buy: %(item)s") % {"item": purchases.instrument_name(name)}
            figures = [
                Figure(order.to_buy[n], self.instruments.cell(name, "to_buy", n))
                for n in self.funded
            ]
            sheet.row([label, None, *figures, None, sheet.across(2, order.to_buy[self.funded])])
        sheet.row([])
        for note in (table.title, table.note):
            sheet.paragraph(note)
        self.instruments.write(self._ordered, self._supply("sites"))

    def _ordered(self, item: str, year: int, before: bool = False) -> str:
        """Return the formula for an item's whole number, which for a test includes repeats."""
        now, planned = (
            self._sum(s, [item], _QUANTITIES + year) for s in (self.without, self.budget)
        )
        amount = now if before else f"{planned}*({planned}>={GIVEN_UP_BELOW}*{now})"
        repeats = (
            "" if item in self.bought.courses else f"*(1+{self._supply('repeat_percent')}/100)"
        )
        return rounded_up(amount + repeats)

    def write_assumptions(self) -> None:
        sheet, currency = self.assumptions, self.advice.money.currency
        sheet.header([_("Assumption"), _("Value"), _("Unit"), _("Source")], [1])
        sheet.worksheet.freeze_panes(1, 0)
        for name in _SUPPLY_ROWS:
            declared, value = Supply.declarations()[name], getattr(self.advice.question, name)
            is_default = value == declared.default
            source = _(declared.source or "not given") if is_default else _("Your figure")
            figure = None if value is None else Figure(value, style="input")
            sheet.row([_(declared.label), figure, declared.unit, source])
        offers = comparison_offers(self.advice.request)
        for item, rows in self.rows.items():
            label = _("Unit price: %(item)s") % {"item": self.names[item]}
            if len(rows) > 1:
                sheet.row([label, None, currency, _("Differs by place")])
            elif item != START_UP:
                price = self.ledger.lines[rows[0] - _FIRST_ITEM].price
                figure = Figure(price, self.budget.cell(rows[0], _PRICE), "decimal")
                source = price_source(self.advice.request, offers, item, price)
                sheet.row([label, figure, currency, source])
        for label, value, unit, source in assumption_rows(self.advice):
            is_large = isinstance(value, str) or value >= 10_000
            shown = value if is_large else Figure(float(f"{value:.6g}"), style="")
            sheet.row([label, shown, unit, source])

    def _supply(self, name: str) -> str:
        return self.assumptions.cell(_SUPPLY_ROWS[name], 1)

    def _sum(self, sheet: Sheet, items: Sequence[str], column: int) -> str:
        ranges = [sheet.cells(self.rows[item], column) for item in items if item in self.rows]
        return f"SUM({','.join(ranges) or 0})"
