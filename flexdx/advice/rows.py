"""A plan's actions, and its next steps, as rows in words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.advice.context import Advice
from flexdx.web import formats
from flexdx.web.charts import GREY
from models_engine.diagnostics.inputs.actions import POOLING, STRATEGY
from models_engine.diagnostics.inputs.case_finding import CONTACTS, LESS_TESTING
from models_engine.diagnostics.inputs.strategies import GROUPS, CustomStrategy, Pathway
from models_engine.model import Array
from models_engine.planning.combine import Mix
from models_engine.planning.entries import Entry
from models_engine.text import joined

# An action is minor if it has under this share of both the plan's cost and its gain.
_MINOR = 0.01
# Steps are listed until the whole budget would be this many times what it is.
_FURTHEST = 3
_NEARLY_ALL = 0.995


@dataclass(frozen=True)
class Row:
    what: str
    # For how many people, and where.
    reach: str
    colour: str
    cost: float  # in the budget's years
    gain: float  # in what the headline counts
    explanation: str = ""
    chance: float | None = None
    # The names by which `without` leaves it out, with commas between them.
    names: str = ""


def funded_rows(advice: Advice, *, joins_minor: bool = False) -> list[Row]:
    """Return a row for each funded action. A mix of two depths of cut is one even cut."""
    cuts = [one for one in advice.funded if one.decision == LESS_TESTING]
    rows = [_funded_row(advice, one) for one in advice.funded if one.decision != LESS_TESTING]
    rows += [_cut(advice, cuts)] if cuts else []
    costs, gains = (sum(abs(getattr(row, name)) for row in rows) for name in ("cost", "gain"))
    minor = [
        row
        for row in rows
        if abs(row.cost) < _MINOR * costs and abs(row.gain) < _MINOR * gains
        if row.names not in (POOLING, LESS_TESTING)
    ]
    if not joins_minor or len(minor) < 2:
        return rows
    together = Row(
        _("Smaller changes"),
        joined(row.what for row in minor),
        GREY,
        sum(row.cost for row in minor),
        sum(row.gain for row in minor),
        names=",".join(row.names for row in minor),
    )
    return [*(row for row in rows if row not in minor), together]


def next_rows(advice: Advice) -> list[Row]:
    """Return what more money would buy, in order. After a cut, that is first the testing."""
    plan, rows = advice.plan, []
    if cuts := [one for one in advice.funded if one.decision == LESS_TESTING]:
        cut = _cut(advice, cuts)
        uncut = Mix(advice.areas, plan.shares * (advice.areas.cut_percents == 0)[:, None])
        cost = uncut.cash(plan.years) - plan.extra_cost()
        gain = float(uncut.averted(advice.shown_effect).sum()) - plan.averted(advice.shown_effect)
        rows.append(Row(_("Test everyone again"), cut.reach, cut.colour, cost, gain))
    started = {one.key for one in advice.funded}
    for step in advice.next_steps:
        row = _row(advice, step)
        if plan.is_of_actions and step.key == advice.areas.comparator:
            undone = _("Undo: %(action)s") % {"action": advice.name(step.replaces or "")}
            row = replace(row, what=undone, reach="")
        elif step.key in started:
            row = replace(row, what=_("%(action)s: the rest") % {"action": row.what})
        if plan.mix.phased:
            row = replace(row, what=_("%(action)s, if started at once") % {"action": row.what})
        rows.append(row)
    room = (_FURTHEST - 1) * (plan.cost_now + plan.extra_cost())
    totals = accumulate(row.cost for row in rows)
    return [row for row, total in zip(rows, totals, strict=True) if total <= room]


def _funded_row(advice: Advice, entry: Entry) -> Row:
    row = replace(_row(advice, entry), chance=advice.chances.get(entry.key))
    if advice.areas.keys.index(entry.key) not in advice.plan.mix.phased:
        return row
    by = _("by %(year)s") % {"year": formats.year(advice.question.reach_by or 0)}
    return replace(row, reach=", ".join(filter(None, [row.reach, by])))


def _row(advice: Advice, entry: Entry) -> Row:
    key, name = entry.key, advice.name(entry.key)
    # The names of the actions for contacts say enough.
    why = explanation(advice, key) if entry.decision != CONTACTS else ""
    why = _("It frees money, and misses a few.") if key == POOLING else why
    return Row(
        _("Use “%(name)s”") % {"name": name} if entry.decision == STRATEGY else name,
        _reach(advice, entry),
        advice.styles[key].colour,
        entry.cost,
        entry.averted[advice.shown_effect],
        why,
        names=key,
    )


def _cut(advice: Advice, cuts: Sequence[Entry]) -> Row:
    # The depth of a cut is in visits, and those who are turned away may come back.
    tested = advice.plan.series("tested")[0][: advice.plan.years].mean()
    people = sum(one.people or 0 for one in cuts)
    return Row(
        _("Test %(percent)s fewer people") % {"percent": formats.percent(100 * people / tested)},
        _("%(count)s people a year") % {"count": formats.about(people)},
        advice.styles[cuts[0].key].colour,
        sum(one.cost for one in cuts),
        sum(one.averted[advice.shown_effect] for one in cuts),
        explanation(advice, cuts[0].key),
        advice.chances.get(cuts[-1].key),
        LESS_TESTING,
    )


def _reach(advice: Advice, entry: Entry) -> str:
    parts, shares = [], entry.shares[advice.areas.scales > 0]
    is_part = len(shares) == 1 and shares[0] < _NEARLY_ALL
    if entry.people is not None:
        people = formats.about(entry.people)
        if is_part and (whole := formats.about(entry.people / shares[0])) != people:
            people = _("%(part)s of %(whole)s") % {"part": people, "whole": whole}
        text = {
            CONTACTS: _("%(count)s contacts a year"),
            STRATEGY: _("in areas that test %(count)s people a year"),
        }.get(entry.decision, _("%(count)s people a year"))
        parts.append(text % {"count": people})
    elif is_part:
        parts.append(_("%(share)s of those it is for") % {"share": formats.share(shares[0])})
    if len(shares) > 1:
        parts.append(in_districts(shares))
    return ", ".join(parts)


def in_districts(shares: Array) -> str:
    count = int(np.count_nonzero(shares))
    text = ngettext("in %(count)s district", "in %(count)s districts", count)
    return text % {"count": formats.count(count)}


def explanation(advice: Advice, key: str) -> str:
    """Return what a choice does, in a few words. For the user's own, that is its tests."""
    choices, names = {one.key: one for one in advice.request.choices}, advice.request.item_names()
    if (choice := choices.get(key)) is None or choice.description:
        return _(choice.description) if choice else ""
    strategy = choices[advice.result.choices[key].option]

    def steps(pathway: Pathway) -> str:
        labels = Pathway.declarations()
        return joined(formats.labelled(_(labels[s].label), names[k]) for s, k in pathway if k)

    said = [f"{steps(strategy.pathways['new'])}."]
    if len(set(strategy.pathways.values())) > 1:
        groups = CustomStrategy.declarations()
        said = [f"{_(groups[g].label)} – {steps(strategy.pathways[g])}." for g in GROUPS]
    if strategy.molecular_pathways != strategy.pathways:
        said.append(_("Those who get a molecular test now keep it."))
    return " ".join(said)


def in_figures(advice: Advice, row: Row) -> str:
    """Return a row's yearly cost and its gain, for a sentence."""
    cost = _("%(sum)s more a year") if row.cost >= 0 else _("%(sum)s less a year")
    cost %= {"sum": advice.money(abs(row.cost) / advice.plan.years)}
    return joined([cost, formats.labelled(advice.gain_label, formats.about(row.gain))], ". ")
