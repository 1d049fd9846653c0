"""A plan as a workbook, whose cash and purchases follow its unit prices and quantities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import IO

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from flexdx.comparison.plan import funding as words
from flexdx.comparison.plan.formulas import Book, Content, Figure, Sheet
from flexdx.comparison.plan.funding import Funding
from flexdx.web import downloads
from flexdx.web.tables import Table
from models_engine.diagnostics.decision.ledger import COURSES, START_UP
from models_engine.diagnostics.decision.purchases import Supply
from models_engine.model import Array, Progress, ignore_progress
from models_engine.text import gettext

_LABELS = 44
# The columns of the two budget sheets, and their first row of items.
_PRICE, _QUANTITIES, _FIRST_ITEM = 1, 2, 1
# The supply's inputs come first among the assumptions.
_SUPPLY_ROWS = {name: 1 + n for n, name in enumerate(Supply.model_fields)}


@dataclass(frozen=True)
class Cover:
    title: str
    headline: str
    sentences: Sequence[str]
    tables: Sequence[Table]
    notes: Sequence[str]
    link: str
    # Rows of a label, a value, a unit and a source.
    assumptions: Sequence[Sequence[str | float]] = ()
    # Beside the headline, with those about cash.
    warnings: Sequence[str] = ()


def write_plan_workbook(
    file: IO[bytes],
    funding: Funding,
    cover: Cover,
    more_sheets: downloads.Sheets | None = None,
    progress: Progress = ignore_progress,
) -> None:
    years = funding.ledger.years
    with downloads.open_workbook(file) as workbook:
        book = Book(workbook)
        first = Sheet(book, _("Plan"), _widths(funding, max(years + 1, 5)))
        downloads.add_sheets(workbook, more_sheets or {}, progress)
        plan = _Plan(book, funding)
        plan.write_cover(first, cover)
        plan.write_budgets()
        plan.write_purchases()
        plan.write_assumptions(cover)


def _widths(funding: Funding, columns: int) -> list[int]:
    """A number that does not fit its column is shown as ###."""
    largest = max(funding.ledger.cost.sum(), funding.ledger.cost_before.sum())
    return [_LABELS, *[max(len(f"{largest:,.0f}") + 4, 16)] * columns]


def _price_source(funding: Funding, item: str, price: float) -> str:
    declared = funding.options.costs.declarations().get(item)
    if declared is None or price != funding.options.default_cost(item):
        return _("Entered for this plan")
    return gettext(declared.source) or _("Dowdy 2014.")


class _Plan:
    def __init__(self, book: Book, funding: Funding) -> None:
        self.funding, self.ledger, self.bought = funding, funding.ledger, funding.purchases
        self.years = range(self.ledger.years)
        wide = _widths(funding, 2 * len(self.years) + 4)
        self.budget = Sheet(book, _("Budget"), wide)
        self.without = Sheet(book, _("Without the plan"), wide)
        self.to_buy = Sheet(book, _("What to buy"), wide)
        self.assumptions = Sheet(book, _("Assumptions"), [68, 18, 22, 90])
        self.costs = _QUANTITIES + len(self.years)
        self.total_row = _FIRST_ITEM + len(self.ledger.lines)
        # Places with their own prices give an item several rows.
        self.rows: dict[str, range] = {}
        row = _FIRST_ITEM
        for item, lines in groupby(line.item for line in self.ledger.lines):
            self.rows[item] = range(row, row := row + len(list(lines)))

    def write_cover(self, sheet: Sheet, cover: Cover) -> None:
        sheet.worksheet.hide_gridlines(2)
        sheet.paragraph(cover.title, "title")
        sheet.paragraph(cover.headline, "heading")
        for sentence in cover.sentences:
            sheet.paragraph(sentence)
        for warning in dict.fromkeys([*words.cash_warnings(self.funding), *cover.warnings]):
            sheet.paragraph(warning, "warning")
        for table in cover.tables:
            sheet.row([])
            sheet.paragraph(table.title, "heading")
            header, *rows = table.plain_rows()
            sheet.header([str(label) for label in header])
            for row in rows:
                sheet.row(row)
        sheet.row([])
        self._write_cash(sheet)
        sheet.row([])
        live = _(
            "Change the blue cells on the other sheets, and the cash and purchases follow. The "
            "words, the choice of plan and what it averts do not: for those, use the link."
        )
        for note in (words.cash_note(), live, *cover.notes, cover.link):
            sheet.paragraph(note)

    def _write_cash(self, sheet: Sheet) -> None:
        funding, top = self.funding, sheet.next_row + 2
        title = _("Cash by year (%(unit)s), %(area)s")
        sheet.paragraph(title % {"unit": funding.options.currency, "area": funding.area}, "heading")
        sheet.header([_("Cash"), *funding.years, _("All years")])
        cash = words.cash_rows(self.ledger)

        def formula(name: str, year: int) -> str:
            here = {key: xl_rowcol_to_cell(top + n, 1 + year) for n, key in enumerate(cash)}
            before, after = (
                self._sum(one, COURSES, self.costs + year) for one in (self.without, self.budget)
            )
            return {
                "new_spending": f"{here['extra_cost']}+{here['treatment_savings']}",
                "new_treatment_spending": f"MAX(0,{after}-{before})",
                "treatment_savings": f"MAX(0,{before}-{after})",
                "extra_cost": f"{here['cost']}-{here['cost_without_plan']}",
                "cost_without_plan": self.without.cell(self.total_row, self.costs + year),
                "cost": self.budget.cell(self.total_row, self.costs + year),
            }[name]

        for name, (label, yearly) in cash.items():
            figures = [Figure(yearly[year], formula(name, year)) for year in self.years]
            sheet.row([label, *figures, self._across(sheet, 1, yearly)])

    def write_budgets(self) -> None:
        funding, money = self.funding, self.funding.money
        header = [
            _("Item"),
            money.heading(_("Unit price")),
            *(_("Quantity in %(year)s") % {"year": year} for year in funding.years),
            *(money.heading(_("Cost in %(year)s") % {"year": year}) for year in funding.years),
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
                total = self._across(sheet, self.costs, line.price * used)
                sheet.row([funding.names[line.item], price, *used.tolist(), *costs, total])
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
        table = words.purchases_table(self.funding)
        sheet.header(table.labels)
        sheet.worksheet.freeze_panes(1, 1)
        for item, yearly in (bought.tests | bought.courses).items():
            repeats = f"*(1+{self._supply('repeat_percent')}/100)" if item in bought.tests else ""
            before = self._sum(self.without, [item], _QUANTITIES)
            used = (self._sum(self.budget, [item], _QUANTITIES + n) for n in self.years)
            figures = [
                Figure(value, _whole(f"{amount}{repeats}"))
                for value, amount in zip(
                    [bought.before[item], *yearly], [before, *used], strict=True
                )
            ]
            sheet.row([self.funding.names[item], *figures, self._across(sheet, 2, yearly)])
        if bought.instruments_needed.any():
            self._write_instruments(sheet)
        sheet.row([])
        counted_once = _("Unit costs include repeats and equipment: neither is added to the cash.")
        for note in (table.title, counted_once, *words.purchase_notes(self.funding)):
            sheet.paragraph(note)

    def _write_instruments(self, sheet: Sheet) -> None:
        bought, each = self.bought, self._supply("tests_per_instrument")
        rows = {item: 1 + n for n, item in enumerate(bought.tests)}

        def runs(items: list[str], column: int) -> str:
            return f"({'+'.join(xl_rowcol_to_cell(rows[item], column) for item in items) or 0})"

        def needed(column: int) -> str:
            for_clinics = f"{runs(bought.on_site, column)}/{each}"
            if bought.has_on_site and column > 1:
                yearly = [runs(bought.on_site, 2 + n) for n in self.years]
                opened = f"MAX({','.join(yearly[: column - 1])})/MAX({','.join(yearly)})"
                for_clinics = f"MAX({for_clinics},{self._supply('sites')}*({opened}))"
            return f"{_whole(for_clinics)}+{_whole(f'{runs(bought.in_laboratory, column)}/{each}')}"

        labels, given = words.instrument_labels(self.funding), self._supply("instruments_now")
        now = Figure(bought.instruments_now, f"IF(ISNUMBER({given}),{given},{needed(1)})")
        figures = [Figure(bought.instruments_needed[n], needed(2 + n)) for n in self.years]
        row = sheet.row([labels[0], now, *figures])
        new = [
            Figure(
                bought.instruments_to_buy[n],
                f"MAX(0,{xl_rowcol_to_cell(row, 2 + n)}-MAX({xl_range(row, 1, row, 1 + n)}))",
            )
            for n in self.years
        ]
        sheet.row([labels[1], None, *new, self._across(sheet, 2, bought.instruments_to_buy)])

    def write_assumptions(self, cover: Cover) -> None:
        self.assumptions.header([_("Assumption"), _("Value"), _("Unit"), _("Source")], [1])
        self.assumptions.worksheet.freeze_panes(1, 0)
        for row in self._assumptions():
            self.assumptions.row(row)
        for label, value, *rest in cover.assumptions:
            is_large = isinstance(value, str) or value >= 10_000
            shown = value if is_large else Figure(float(f"{value:.6g}"), style="")
            self.assumptions.row([label, shown, *rest])

    def _assumptions(self) -> Iterator[list[Content]]:
        funding = self.funding
        for name, declared in Supply.declarations().items():
            value = getattr(funding.supply, name)
            source = (
                gettext(declared.source)
                if value == declared.default
                else _("Entered for this plan")
            )
            figure = None if value is None else Figure(value, style="input")
            yield [gettext(declared.label), figure, declared.unit, source or _("not given")]
        for item, rows in self.rows.items():
            lines = self.ledger.lines[rows[0] - _FIRST_ITEM : rows[-1] - _FIRST_ITEM + 1]
            if item == START_UP:
                continue
            label = _("Unit price: %(item)s") % {"item": funding.names[item]}
            if len(lines) > 1:
                yield [label, None, funding.options.currency, _("Differs by place")]
                continue
            price = Figure(lines[0].price, self.budget.cell(rows[0], _PRICE), "decimal")
            yield [
                label,
                price,
                funding.options.currency,
                _price_source(funding, item, price.value),
            ]

    def _supply(self, name: str) -> str:
        return self.assumptions.cell(_SUPPLY_ROWS[name], 1)

    def _sum(self, sheet: Sheet, items: Sequence[str], column: int) -> str:
        ranges = [sheet.cells(self.rows[item], column) for item in items if item in self.rows]
        return f"SUM({','.join(ranges) or 0})"

    def _across(self, sheet: Sheet, first: int, yearly: Array) -> Figure:
        """The total of the years in the row that is about to be written."""
        cells = xl_range(sheet.next_row, first, sheet.next_row, first + len(yearly) - 1)
        return Figure(yearly.sum(), f"SUM({cells})")


def _whole(amount: str) -> str:
    return f"ROUNDUP(ROUND({amount},6),0)"
