"""The parts of a result that say how sure it is, and what it depends on."""

from collections.abc import Iterator
from typing import get_args

from django.utils.translation import gettext as _

from flexdx.advice.headline import chances
from flexdx.advice.outcome_names import EFFECTS
from flexdx.comparison.context import OnePlace
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, LOG, Axis, Chart, Series
from flexdx.web.report import Include, Item, Section
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.diagnostics.inputs.case_finding import COMMUNITY, HIGH_RISK
from models_engine.diagnostics.inputs.defaults import plausible_ranges
from models_engine.diagnostics.result import UncertaintyResult
from models_engine.diagnostics.uncertainty.summary import PRCC_OUTCOMES
from models_engine.planning.question import BUDGET_OUTCOME, BudgetPeriod
from models_engine.text import joined

INPUTS_SHOWN = 12
_SELDOM = 0.05
_LOW_AND_HIGH = ("#8C99A8", "#1C2430")


def sections(advice: OnePlace) -> Iterator[Section]:
    found, start = advice.result.uncertainty, Include("runs/analysis_button.html")
    items: list[Item] = [*chances(advice), ranges_note(advice), start]
    if found and advice.plan.changes and (ranges := _ranges_of_the_plan(advice)).rows:
        items.insert(0, ranges)
    yield Section("certainty", _("Ranges"), items, is_fold=False)
    if not found:
        return
    # The comparator differs from itself by nothing, whatever the inputs.
    others = [key for key in advice.options if key != advice.areas.comparator]
    focus = advice.question.focus or next((one.key for one in advice.plan.changes), others[-1])
    items = [
        Include("comparison/focus.html"),
        *tornado(advice, focus),
        *_prcc(advice, found, focus),
    ]
    is_asked = advice.query.get("open") == "sensitivity"
    yield Section("sensitivity", _("Which inputs matter most"), items, is_open=is_asked)
    yield Section("best", _("Chance of being the best choice"), list(_certainty(advice, found)))


def _ranges_of_the_plan(advice: OnePlace) -> Table:
    plan, heading = advice.plan, advice.money.heading
    figures = [
        (advice.dated(_(names.averted)), plan.averted(effect), advice.differences.total(effect), -1)
        for effect, names in EFFECTS.items()
    ] + [
        (
            heading(advice.dated(_("Extra cost"), period)),
            plan.extra_cost(period),
            BUDGET_OUTCOME[period],
            1,
        )
        for period in get_args(BudgetPeriod)
    ]
    rows: list[list[Cell]] = [
        [label, value, *sorted(sign * end for end in ends)]
        for label, value, outcome, sign in figures
        if (ends := plan.range_of_change(outcome))
    ]
    columns = [Column(text, formats.about) for text in (_("Your plan"), _("Lowest"), _("Highest"))]
    return Table(_("The plan's figures, with their ranges"), [_("Outcome"), *columns], rows)


def ranges_note(advice: OnePlace) -> str:
    found = advice.result.uncertainty
    if not found:
        return _("No ranges were computed for this run, so every figure is a single estimate.")
    counts = {"runs": formats.count(found.samples), "failed": formats.count(found.failed)}
    method = [
        _("Model runs, each refitted with other plausible inputs: %(runs)s.") % counts,
        _("Further runs that could not be fitted: %(failed)s.") % counts if found.failed else "",
        _(
            "Default prices, the main test figures and the share of clinical diagnoses that are "
            "TB varied over set ranges, most often near the default."
        )
        if plausible_ranges(advice.request)
        else "",
        _(
            "Parameters and unit costs with no range of their own varied by up to a tenth. Ranges "
            "hold the middle 95 in 100 results. They are not confidence intervals, and do not "
            "cover what the model leaves out."
        ),
    ]
    ranges = joined(
        f"{one.label} {formats.number(one.low)}–{formats.number(one.high)}"
        for one in found.inputs
        if one.paths[0].startswith(("setting.", "programme."))
    )
    setting = (
        _("The setting was taken as exact, except for these ranges: %(ranges)s.")
        % {"ranges": ranges}
        if ranges
        else _("Your incidence, MDR and HIV figures were taken as exact, since they had no range.")
    )
    request = advice.request
    if request.rollouts or advice.result.trend:
        setting += " " + _("Trends, coverage and start-up costs were not varied.")
    return " ".join(filter(None, [*method, setting]))


def _certainty(advice: OnePlace, found: UncertaintyResult) -> Iterator[str | Chart]:
    curve = found.acceptability
    # A log scale has no place for the first price, which is 0.
    prices = curve.willingness_to_pay[1:]
    x = Axis(advice.money.heading(_("What you would pay per DALY averted")), options=LOG)
    yield charts.lines(
        _("Chance of being the best choice"),
        x,
        prices,
        Axis(_("Chance"), formats.chance, {"range": [-0.02, 1.02]}),
        [
            Series(look.label, curve.chance_best[key][1:], look.colour, _dash(advice, key))
            for key, look in advice.looks.items()
            if max(curve.chance_best[key][1:]) >= _SELDOM
        ],
        _(
            "At each price, how often a strategy has the highest net benefit: the worth of the "
            "DALYs it averts, less its cost. Strategies that seldom do are left out."
        ),
    )
    worth = [value * advice.scale for value in curve.value_of_perfect_information[1:]]
    note = _(
        "The expected value of perfect information: the most that it would be worth paying, "
        "%(area)s, to remove all this uncertainty before choosing."
    ) % {"area": advice.area}
    if (price := advice.question.per_daly) is not None:
        _chance, at_price = advice.differences.certainty(advice.areas.comparator, price)
        note += " " + _("At your price it is %(worth)s.") % {
            "worth": advice.money(at_price * advice.scale)
        }
    yield charts.lines(
        _("What better evidence would be worth"),
        x,
        prices,
        Axis(advice.money.heading(_("Worth")), options=FROM_ZERO),
        [Series(_("Value of perfect information"), worth, charts.GREY)],
        note,
    )


def _dash(advice: OnePlace, key: str) -> str:
    """Return a line style that tells a package from its option, whose colour it shares."""
    level = advice.request.package_of(key).level
    return {HIGH_RISK: "dash", COMMUNITY: "dot"}.get(level or "", advice.looks[key].dash)


def tornado(advice: OnePlace, key: str) -> Iterator[str | Chart]:
    differences, measure = advice.differences, advice.question.measure
    price, scale = advice.question.per_daly, 1.0
    note = _(
        "Each input in turn is lowered and raised by half, or to the ends of its own range, and "
        "the model refitted. A share moves by half its distance to 0 or 1."
    )
    axis = Axis(
        _("Change from %(name)s") % {"name": advice.name(advice.areas.comparator)}, formats.change
    )
    if measure == "net_benefit":
        if price is None:
            # Rounded, because the page names it.
            price = float(f"{differences.cost_per_averted(key, 'dalys') or 0:.2g}")
            note += " " + _(
                "You gave no price, so it is set about where this strategy breaks even."
            )
        note += " " + _(
            "Net benefit is the DALYs averted at %(price)s each, less the extra cost. %(basis)s"
        ) % {"price": advice.money.exactly(price), "basis": advice.basis}
        axis, scale = Axis(advice.money.heading(_("Net benefit"))), advice.scale

    swings = differences.tornado(key, measure, price or 0)
    if failed := [swing.label for swing in swings if None in swing.values]:
        yield _("At one end or both, the model could not be fitted for: %(inputs)s.") % {
            "inputs": joined(failed)
        }
    swings = swings[:INPUTS_SHOWN]
    ends = [[None if v is None else v * scale for v in swing.values] for swing in swings]
    yield charts.grouped_bars(
        formats.labelled(advice.name(key), advice.measure(measure)),
        _("Input"),
        [Named(formats.labelled(s.label, "–".join(map(formats.number, s.inputs)))) for s in swings],
        axis,
        [
            Series(name, [pair[end] for pair in ends], _LOW_AND_HIGH[end])
            for end, name in enumerate((_("Input lowered"), _("Input raised")))
        ],
        note,
        base=(differences.tornado_centre(key, measure, price or 0) or 0) * scale,
    )


def _prcc(advice: OnePlace, found: UncertaintyResult, key: str) -> Iterator[str | Chart]:
    if found.prcc_noise is None:
        yield _("There were too few model runs to rank the inputs by correlation.")
        return
    yield _(
        "The charts below show how closely each input moves with the outcome when all vary "
        "together, from −1 to 1 (partial rank correlation). Less than %(noise)s either way could "
        "be chance."
    ) % {"noise": formats.coefficient(found.prcc_noise)}
    for outcome in PRCC_OUTCOMES:
        known = [
            (one.label, c) for one in found.inputs if (c := one.prcc[key][outcome]) is not None
        ]
        strongest = sorted(known, key=lambda pair: -abs(pair[1]))[:INPUTS_SHOWN]
        if strongest:
            yield charts.bars(
                formats.labelled(advice.name(key), advice.measure(outcome)),
                _("Input"),
                charts.correlation_axis(),
                [(Named(text, advice.looks[key].colour), value) for text, value in strongest],
                is_half_width=True,
            )
