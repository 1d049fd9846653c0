"""The parts of a result that say how sure it is, and what it depends on."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexdx.comparison.reading import Reading
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, LOG, Axis, Chart, Series
from flexdx.web.report import TRUST, Include, Section
from flexdx.web.tables import Named
from models_engine.diagnostics.inputs.defaults import plausible_ranges
from models_engine.diagnostics.result import UncertaintyResult
from models_engine.diagnostics.uncertainty.summary import PRCC_OUTCOMES
from models_engine.text import joined

INPUTS_SHOWN = 12
_LOW_AND_HIGH = ("#8C99A8", "#1C2430")


def sections(reading: Reading, recommended: str) -> Iterator[Section]:
    found = reading.result.uncertainty
    if not found:
        return
    yield Section(
        "certainty", _("How sure is this?"), list(_certainty(reading, found)), topic=TRUST
    )
    # The comparator differs from itself by nothing, whatever the inputs.
    others = [key for key in reading.keys if key != reading.decision.comparator]
    focus = reading.question.focus or (recommended if recommended in others else others[-1])
    yield Section(
        "sensitivity",
        _("Which inputs matter most"),
        [Include("comparison/focus.html"), *tornado(reading, focus), *_prcc(reading, found, focus)],
        topic=TRUST,
    )


def ranges_note(reading: Reading) -> str:
    found = reading.result.uncertainty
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
        if plausible_ranges(reading.result.request)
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
    request = reading.result.request
    if request.rollouts or reading.result.trend:
        setting += " " + _("Trends, coverage and start-up costs were not varied.")
    return " ".join(filter(None, [*method, setting]))


def _certainty(reading: Reading, found: UncertaintyResult) -> Iterator[str | Chart]:
    yield ranges_note(reading)
    curve = found.acceptability
    # A log scale has no place for the first price, which is 0.
    prices = curve.willingness_to_pay[1:]
    x = Axis(reading.money.heading(_("What you would pay per DALY averted")), options=LOG)
    yield charts.lines(
        _("Chance of being the best choice"),
        x,
        prices,
        Axis(_("Chance"), formats.chance, {"range": [-0.02, 1.02]}),
        [
            Series(look.label, curve.chance_best[key][1:], look.colour, look.dash)
            for key, look in reading.looks.items()
            if any(curve.chance_best[key][1:])
        ],
        _(
            "At each price, how often a strategy has the highest net benefit: the worth of the "
            "DALYs it averts, less its cost. Strategies that never do are left out."
        ),
    )
    worth = [value * reading.scale for value in curve.value_of_perfect_information[1:]]
    note = _(
        "The expected value of perfect information: the most that it would be worth paying, "
        "%(area)s, to remove all this uncertainty before choosing."
    ) % {"area": reading.area}
    if (price := reading.question.per_daly) is not None:
        at_price = reading.decision.at_price(price).value_of_perfect_information or 0
        note += " " + _("At your price it is %(worth)s.") % {
            "worth": reading.money(at_price * reading.scale)
        }
    yield charts.lines(
        _("What better evidence would be worth"),
        x,
        prices,
        Axis(reading.money.heading(_("Worth")), options=FROM_ZERO),
        [Series(_("Value of perfect information"), worth, charts.GREY)],
        note,
    )


def tornado(reading: Reading, key: str) -> Iterator[str | Chart]:
    decision, measure = reading.decision, reading.question.measure
    price, scale = reading.question.per_daly, 1.0
    note = _(
        "Each input in turn is lowered and raised by half, or to the ends of its own range, and "
        "the model refitted. A share moves by half its distance to 0 or 1."
    )
    axis = Axis(_("Change from %(name)s") % {"name": reading.comparator_name}, formats.change)
    if measure == "net_benefit":
        if price is None:
            # Rounded, because the page names it.
            price = float(f"{decision.cost_per_averted(key, 'dalys') or 0:.2g}")
            note += " " + _(
                "You gave no price, so it is set about where this strategy breaks even."
            )
        note += " " + _(
            "Net benefit is the DALYs averted at %(price)s each, less the extra cost. %(basis)s"
        ) % {"price": reading.money.exactly(price), "basis": reading.basis}
        axis, scale = Axis(reading.money.heading(_("Net benefit"))), reading.scale

    swings = decision.tornado(key, measure, price or 0)
    if failed := [swing.label for swing in swings if None in swing.values]:
        yield _("At one end or both, the model could not be fitted for: %(inputs)s.") % {
            "inputs": joined(failed)
        }
    swings = swings[:INPUTS_SHOWN]
    ends = [[None if v is None else v * scale for v in swing.values] for swing in swings]
    yield charts.grouped_bars(
        formats.labelled(reading.name(key), reading.measure(measure)),
        _("Input"),
        [Named(formats.labelled(s.label, "–".join(map(formats.number, s.inputs)))) for s in swings],
        axis,
        [
            Series(name, [pair[end] for pair in ends], _LOW_AND_HIGH[end])
            for end, name in enumerate((_("Input lowered"), _("Input raised")))
        ],
        note,
        base=(decision.tornado_centre(key, measure, price or 0) or 0) * scale,
    )


def _prcc(reading: Reading, found: UncertaintyResult, key: str) -> Iterator[str | Chart]:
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
                formats.labelled(reading.name(key), reading.measure(outcome)),
                _("Input"),
                charts.correlation_axis(),
                [(Named(text, reading.looks[key].colour), value) for text, value in strongest],
                is_half_width=True,
            )
