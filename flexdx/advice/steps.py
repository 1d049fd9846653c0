"""The steps up from today's budget, each named for what it changes."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from flexdx.advice.actions import LEVEL_ACTIONS, option_action, short_name
from flexdx.advice.context import Advice
from flexdx.advice.looks import LEVEL_COLOURS
from flexdx.advice.outcome_names import EFFECTS, plain_name
from flexdx.web import formats
from flexdx.web.tables import Cell, Column, Named, Ranged, Table
from models_engine.diagnostics.inputs.case_finding import COMMUNITY
from models_engine.planning.cautions import affordable_per_daly
from models_engine.planning.ladder import Step


@dataclass(frozen=True)
class StepName:
    text: str
    short: str  # for a chart
    colour: str


def step_name(advice: Advice, step: Step, is_first: bool = False) -> StepName:
    now = advice.areas.packages[advice.areas.now]
    before, after = now if is_first else step.before.package, step.after.package
    assert before
    assert after
    drops_screening = before.level not in (None, after.level) and after.level != COMMUNITY
    drops_option = before.option not in (now.option, after.option)
    parts = []
    if after.option != now.option and (after.option != before.option or drops_screening):
        action, short = (name(advice.request, after.option) for name in (option_action, short_name))
        parts.append(StepName(action, short, advice.looks[after.option].colour))
    if after.level and (after.level != before.level or not parts):
        action = _(LEVEL_ACTIONS[after.level])
        parts.append(StepName(action, action, LEVEL_COLOURS[after.level]))
    text = " + ".join(part.text for part in parts) or advice.name(after.key)
    if drops_option or drops_screening:
        text = _("Instead: %(step)s") % {"step": text}
    if not parts:
        return StepName(text, advice.name(after.key), advice.looks[after.key].colour)
    return StepName(text, parts[-1].short, parts[-1].colour)


def steps_table(advice: Advice) -> Table:
    plan, effect = advice.plan, advice.shown_effect
    rows: list[list[Cell]] = []
    for number, step in enumerate(advice.ladder.steps):
        ratio: Cell = step.cost_per_daly
        if isinstance(ratio, float) and ratio < 0:
            ratio = _("saves money")
        is_in_plan = not advice.many and advice.ladder.is_in_plan(step)
        name = Named(step_name(advice, step, number == 0).text, is_marked=is_in_plan)
        budget = 100 * step.after.cost / plan.cost_now if plan.cost_now else None
        rows.append([name, budget, step.after.averted[effect], ratio])
    columns: list[Column | str] = [
        _("Step"),
        Column(_("Budget, so far"), _budget),
        Column(_("%(label)s, so far") % {"label": plain_name(effect)}, formats.about),
        Column(_("This step, %(currency)s per healthy year") % vars(advice.money), formats.about),
    ]
    # Steps follow the budget's period and the goal, so their cost per DALY need not rise.
    ratios = [step.cost_per_daly or 0 for step in advice.ladder.steps]
    title = (
        _("The steps, best value first")
        if ratios == sorted(ratios)
        else _("The steps as the budget grows")
    )
    if advice.many:
        title = _("The steps, if all districts do the same")
    return Table(title, columns, rows, subtitle=_affordable(advice))


def _budget(percent: float) -> str:
    return formats.rough_change(float(f"{percent:.1g}") if abs(percent) < 10 else percent)


def _affordable(advice: Advice) -> str:
    if ends := affordable_per_daly(advice.request):
        text = _(
            "A country with this income can usually afford %(low)s to %(high)s for a healthy year."
        )
        return text % {"low": advice.money(ends[0]), "high": advice.money(ends[1])}
    return _("A country can usually afford 0.2 to 0.5 times GDP per head for a healthy year.")


def added_by_each_step(advice: Advice) -> Table:
    """Return what each step adds to the one before, with ranges if the run has them."""

    def added(step: Step, quantity: str) -> float | Ranged:
        after, before = (
            corner.value_cost if quantity == "cost" else corner.averted[quantity]
            for corner in (step.after, step.before)
        )
        keys = [corner.package.key for corner in (step.after, step.before) if corner.package]
        ends = advice.differences.range_between(*keys, quantity) if advice.differences else None  # type: ignore[call-arg]
        if ends is None or advice.plan.areas.phases > 1:
            return after - before
        factor = float(advice.areas.scales[0]) * (1 if quantity == "cost" else -1)
        return Ranged(after - before, *sorted(factor * end for end in ends))

    rows: list[list[Cell]] = [
        [
            advice.looks[step.after.package.key].named,  # type: ignore[union-attr]
            *(added(step, quantity) for quantity in ("deaths", "dalys", "cost")),
            step.cost_per_daly,
        ]
        for step in advice.ladder.steps
    ]
    money = map(advice.money.heading, (advice.cost_label, _("Cost per DALY")))
    columns = [_("Step"), _(EFFECTS["deaths"].averted), _(EFFECTS["dalys"].averted), *money]
    title = _("What each step adds in %(period)s, %(area)s")
    return Table(title % {"period": advice.span(), "area": advice.area}, columns, rows)
