"""The parts of a result that say how sure it is, and what it depends on."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexdx.advice.outcome_names import EFFECTS
from flexdx.advice.rows import funded_rows
from flexdx.comparison.context import OnePlace
from flexdx.web import charts, formats
from flexdx.web.charts import FROM_ZERO, LOG, Axis, Chart, Series
from flexdx.web.report import Include, Item, Section
from flexdx.web.tables import Cell, Column, Named, Table
from models_engine.diagnostics.inputs.defaults import plausible_ranges
from models_engine.diagnostics.result import UncertaintyResult
from models_engine.diagnostics.uncertainty.summary import PRCC_OUTCOMES
from models_engine.planning import sampled
from models_engine.planning.tornado import tornado
from models_engine.text import joined

INPUTS_SHOWN = 12
_SELDOM = 0.05
# An action holds if at least this share of the model runs choose it.
_HOLDS = 0.75
_LOW_AND_HIGH = ("#8C99A8", "#1C2430")


def verdict(advice: OnePlace) -> str:
    """Return which actions hold across the model runs, which do not, and what to check first."""
    if advice.question.option:
        return _("You chose this plan, so it is the same in every model run.")
    rows = [row for row in funded_rows(advice) if row.chance is not None]
    holding = [row.what for row in rows if (row.chance or 0) >= _HOLDS]
    doubtful = [row.what for row in rows if row.what not in holding]
    names = {"holding": joined(holding), "names": joined(doubtful)}
    said = []
    if holding and doubtful:
        text = _("These hold in most model runs: %(holding)s – but these are doubtful: %(names)s.")
        said.append(text % names)
    elif doubtful:
        said.append(_("These are doubtful: %(names)s.") % names)
    elif holding:
        said.append(_("Every action in the plan holds in most model runs."))
    if label := sampled.most_decisive_input(advice.plan):
        said.append(_("The input that most deserves checking is “%(input)s”.") % {"input": label})
    return " ".join(said) or _("No one input changes this plan.")


def sections(advice: OnePlace) -> Iterator[Section]:
    found, start = advice.result.uncertainty, Include("runs/analysis_button.html")
    items: list[Item] = [ranges_note(advice), start] if found else [start]
    if found and advice.plan.mix.phased:
        items.insert(0, _("For the plan's ranges, start it at once: model runs keep no years."))
    if advice.funded and (ranges := _ranges_of_the_plan(advice)).rows:
        items.insert(0, ranges)
    yield Section("certainty", _("Ranges"), items, is_fold=False)
    if not (found and (focus := advice.question.focus or next(iter(advice.offered), ""))):
        return
    items = [
        Include("comparison/focus.html"),
        *_tornado(advice, focus),
        *_prcc(advice, found, focus),
    ]
    is_asked = advice.query.get("open") == "sensitivity"
    yield Section("sensitivity", _("Which inputs matter most"), items, is_open=is_asked)
    yield Section("best", _("Chance of being worth its cost"), list(_certainty(advice, found)))


def _ranges_of_the_plan(advice: OnePlace) -> Table:
    plan, cost = advice.plan, advice.money.heading(advice.dated(_("Extra cost"), advice.plan.years))
    figures = [
        (advice.dated(_(names.averted)), plan.averted(effect), sampled.range_averted(plan, effect))
        for effect, names in EFFECTS.items()
    ]
    figures.append((cost, plan.extra_cost(), sampled.range_of_cost(plan)))
    rows: list[list[Cell]] = [[label, value, *ends] for label, value, ends in figures if ends]
    note = ""
    if (chance := sampled.chance_over_budget(plan)) is not None:
        note = _("The chance that this goes over budget is %(chance)s.")
        note %= {"chance": formats.in_ten(chance)}
    columns = [Column(text, formats.about) for text in (_("Your plan"), _("Lowest"), _("Highest"))]
    return Table(_("The plan's figures, with their ranges"), [_("Outcome"), *columns], rows, note)


def ranges_note(advice: OnePlace) -> str:
    found = advice.result.uncertainty
    if not found:
        return advice.why_no_ranges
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
    if advice.request.rollouts or advice.result.trend:
        setting += " " + _("Trends, coverage and start-up costs were not varied.")
    return " ".join(filter(None, [*method, setting]))


def _certainty(advice: OnePlace, found: UncertaintyResult) -> Iterator[str | Chart]:
    # A log scale has no place for the first price, which is 0.
    prices = found.acceptability.willingness_to_pay[1::2]
    price = advice.question.per_daly
    chances, worth = sampled.chances_by_price(advice.plan, [*prices, price or 0])
    x = Axis(advice.money.heading(_("What you would pay per DALY averted")), options=LOG)
    yield charts.lines(
        _("Chance of being worth its cost"),
        x,
        prices,
        Axis(_("Chance"), formats.chance, {"range": [-0.02, 1.02]}),
        [
            advice.series(key, row[:-1].tolist())
            for key, row in zip(advice.keys, chances, strict=True)
            if row[:-1].max() >= _SELDOM
        ],
        _(
            "At each price for a healthy year, how often a model run's own plan has it. What "
            "seldom is, or may not be chosen, is left out."
        ),
    )
    note = _(
        "The expected value of perfect information: the most that it would be worth paying, "
        "%(area)s, to remove all this uncertainty before choosing."
    ) % {"area": advice.area}
    if price is not None:
        note += " " + _("At your price it is %(worth)s.") % {"worth": advice.money(worth[-1])}
    yield charts.lines(
        _("What better evidence would be worth"),
        x,
        prices,
        Axis(advice.money.heading(_("Worth")), options=FROM_ZERO),
        [Series(_("Value of perfect information"), worth[:-1].tolist(), charts.GREY)],
        note,
    )


def _tornado(advice: OnePlace, key: str) -> Iterator[str | Chart]:
    measure, price, scale = advice.question.measure, advice.question.per_daly, 1.0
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
            price = float(f"{advice.cost_per(key, 'dalys') or 0:.2g}")
            note += " " + _(
                "You gave no price, so it is set about where this strategy breaks even."
            )
        note += " " + _(
            "Net benefit is the DALYs averted at %(price)s each, less the extra cost. %(basis)s"
        ) % {"price": advice.money.exactly(price), "basis": advice.basis}
        axis, scale = Axis(advice.money.heading(_("Net benefit"))), advice.scale

    centre, swings = tornado(advice.areas, key, measure, price or 0)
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
        base=centre * scale,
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
                [(Named(text, advice.styles[key].colour), value) for text, value in strongest],
                is_half_width=True,
            )
