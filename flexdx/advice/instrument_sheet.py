"""The workbook's sheet of instruments, as formulas of the tests and of each kind's figures."""

from collections.abc import Callable

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from flexdx.advice.context import Advice
from flexdx.advice.purchases import instrument_name, instrument_notes, instruments_used
from flexdx.advice.worksheets import Figure, Sheet, rounded_up
from models_engine.planning.purchases import CLINIC, LEASE_YEARS

# Each kind has a heading, these rows, and a blank one.
_INPUTS = ("price", "each", "now")
_YEARLY = ("tests", "before", "needed", "owned", "to_buy", "cost", "in_unit_costs")
_HEIGHT = len(_INPUTS) + len(_YEARLY) + 2
# It gives the formula for an item's order in a year, with the plan or before it.
Ordered = Callable[[str, int, bool], str]


class InstrumentSheet:
    def __init__(self, sheet: Sheet, advice: Advice) -> None:
        self._sheet, self._advice, self._orders = sheet, advice, instruments_used(advice)

    def cell(self, kind: str, row: str, year: int) -> str:
        return self._sheet.cell(self._rows(kind)[row], 1 + year)

    def total(self, row: str, year: int) -> str:
        return "+".join(self.cell(kind, row, year) for kind in self._orders) or "0"

    def _rows(self, kind: str) -> dict[str, int]:
        top = list(self._orders).index(kind) * _HEIGHT
        return {name: top + n for n, name in enumerate((*_INPUTS, *_YEARLY), 1)}

    def write(self, ordered: Ordered, sites: str) -> None:
        sheet, money = self._sheet, self._advice.money
        for name, order in self._orders.items():
            sheet.header([instrument_name(name), *self._advice.years])
            sheet.row([money.heading(_("Price")), Figure(order.price, style="price")])
            sheet.row([_("Tests a year"), Figure(order.tests_a_year, style="input")])
            sheet.row(
                [_("In use now"), None if order.now is None else Figure(order.now, style="input")]
            )
            yearly = {
                "tests": (_("Tests with the plan"), order.tests),
                "before": (_("Tests without the plan"), order.tests_before),
                "needed": (_("Needed"), order.needed),
                "owned": (_("In use without the plan"), order.owned),
                "to_buy": (_("Instruments to buy"), order.to_buy),
                "cost": (money.heading(_("Cost")), order.price * order.to_buy),
                "in_unit_costs": (_("Instruments already in the unit costs"), order.in_unit_costs),
            }
            formulas = [self._formulas(name, n, ordered, sites) for n in range(len(order.tests))]
            for row, (label, values) in yearly.items():
                sheet.row(
                    [label, *(Figure(v, f[row]) for v, f in zip(values, formulas, strict=True))]
                )
            sheet.row([])
        sheet.paragraph(" ".join(instrument_notes(self._advice)))

    def _formulas(self, kind: str, year: int, ordered: Ordered, sites: str) -> dict[str, str]:
        order = self._orders[kind]
        rows, last = self._rows(kind), len(order.tests)
        at = {n: xl_rowcol_to_cell(row, 1 if n in _INPUTS else 1 + year) for n, row in rows.items()}
        items = [item for item in order.items if item in self._advice.plan.purchases.tests]

        def highest(row: str, years: int) -> str:
            return f"MAX({xl_range(rows[row], 1, rows[row], years)})"

        def needed(tests: str, opened: str, has_tests: bool) -> str:
            amount = f"{tests}/{at['each']}"
            is_on_site = kind == CLINIC and has_tests
            return rounded_up(f"MAX({amount},{sites}*{opened})" if is_on_site else amount)

        is_gradual = self._advice.plan.purchases.is_gradual
        opened = f"{highest('tests', year + 1)}/{highest('tests', last)}" if is_gradual else "1"
        enough = needed(highest("before", year + 1), "1", bool(order.tests_before.any()))
        bought = f"-SUM({xl_range(rows['to_buy'], 1, rows['to_buy'], year)})" if year else ""
        return {
            "tests": "+".join(ordered(item, year, False) for item in items),
            "before": "+".join(ordered(item, year, True) for item in items),
            "needed": needed(at["tests"], opened, has_tests=True),
            "owned": f"IF(ISNUMBER({at['now']}),{at['now']},{enough})",
            "to_buy": f"MAX(0,{at['needed']}-{at['owned']}{bought})",
            "cost": "{price}*{to_buy}".format(**at),
            "in_unit_costs": "{price}/({years}*{each})*MAX(0,{tests}-{before})".format(
                years=LEASE_YEARS, **at
            ),
        }
