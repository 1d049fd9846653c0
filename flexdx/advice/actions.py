"""A plan as two choices, which test to use and whom to reach, each worded as an action."""

from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from flexdx.advice.context import Advice
from flexdx.advice.looks import LEVEL_COLOURS
from flexdx.web import formats
from flexdx.web.report import Action
from models_engine.diagnostics.inputs.case_finding import (
    COMMUNITY,
    HIGH_RISK,
    LESS_TESTING,
    Package,
)
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.setting import POPULATION
from models_engine.diagnostics.inputs.strategies import GROUPS, CustomStrategy, Pathway
from models_engine.model import Array
from models_engine.text import joined

# Each option's action, and its name on a chart. One that is not here is worded from its name.
_ACTIONS = {
    "molecular_if_smear_positive": (
        gettext_noop("Add a molecular test after a positive smear"),
        "",
    ),
    "molecular_if_hiv": (gettext_noop("Give everyone with HIV a molecular test"), ""),
    "molecular_and_lam_if_hiv": (
        gettext_noop("Give everyone with HIV a molecular and a urine test"),
        "",
    ),
    "molecular_all": (gettext_noop("Replace smear with a laboratory molecular test"), ""),
    "xray_then_molecular": (gettext_noop("Use an X-ray to choose who gets a molecular test"), ""),
    "swab_replaces_smear": (
        gettext_noop("Replace smear with a swab test"),
        gettext_noop("Swab test"),
    ),
    "on_site_replaces_smear": (
        gettext_noop("Replace smear with a molecular test on site"),
        gettext_noop("Test on site"),
    ),
    "on_site_all": (gettext_noop("Test everyone on site"), gettext_noop("Test on site")),
}
LEVEL_ACTIONS = {
    HIGH_RISK: gettext_noop("Screen high-risk groups"),
    COMMUNITY: gettext_noop("Screen communities"),
    LESS_TESTING: gettext_noop("Test fewer people"),
}
_PLACES_NAMED = 3
_SLIVER = 0.005
# An action's words, its share of each place, its explanation and its colour.
_Part = tuple[str, Array, str, str]


def option_action(options: Options, key: str) -> str:
    if options.from_today and key in _ACTIONS:
        return options.rollout_of(key).qualify(_(_ACTIONS[key][0]))
    return _("Use “%(name)s”") % {"name": options.option_names()[key]}


def reach_action(package: Package) -> str:
    if package.cut_percent:
        return _fewer(package.cut_percent)
    return _(LEVEL_ACTIONS[package.level]) if package.level else _("As now")


def _fewer(percent: float) -> str:
    return _("Test %(percent)s fewer people") % {"percent": formats.percent(percent)}


def short_name(options: Options, key: str) -> str:
    short = _ACTIONS.get(key, ("", ""))[1] if options.from_today else ""
    return _(short) if short else options.option_names()[key]


def explanation(options: Options, key: str) -> str:
    """Return what an option does, in a few words. For the user's own, that is its tests."""
    strategy, names = options.strategy(key), options.item_names()
    if strategy.description:
        return _(strategy.description)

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


def actions(advice: Advice) -> list[Action]:
    parts = [*_which_test(advice), *_whom_to_screen(advice), *_less_testing(advice)]
    # One base serves them all, since "9 of 10" beside "9 of 100" is easily misread.
    base = 100 if any(shares[0] < 0.095 for _what, shares, *_rest in parts) else 10
    return [Action(what, _where(advice, shares, base), *rest) for what, shares, *rest in parts]


def _which_test(advice: Advice) -> Iterator[_Part]:
    now = advice.areas.packages[advice.areas.now].option
    by_option: dict[str, Array] = {}
    for package, shares in advice.plan.changes.items():
        if package.option != now:
            by_option[package.option] = by_option.get(package.option, 0) + shares
    for key, shares in by_option.items():
        # The last few dollars of a budget may buy a sliver, which nobody could act on.
        if not advice.many and len(by_option) > 1 and shares[0] < _SLIVER:
            continue
        what, why = option_action(advice.request, key), explanation(advice.request, key)
        yield what, shares, why, advice.looks[key].colour


def _whom_to_screen(advice: Advice) -> Iterator[_Part]:
    case_finding, plan = advice.request.case_finding, advice.plan
    if case_finding is None:
        return
    now = advice.areas.packages[advice.areas.now]
    for name, group in case_finding.groups().items():
        has_it = [name in case_finding.groups(one.level) for one in advice.areas.packages]
        shares = plan.shares[has_it].sum(axis=0) * (advice.areas.scales > 0)
        if name in case_finding.groups(now.level):
            if (stopped := (1 - shares) * (advice.areas.scales > 0)).max() > 1e-9:
                what = _("Stop this: %(action)s") % {"action": _(LEVEL_ACTIONS[name])}
                yield what, stopped, "", LEVEL_COLOURS[LESS_TESTING]
        elif shares.any():
            people = shares @ advice.areas.scales * POPULATION * group.people_percent / 100
            why = _("A yearly chest X-ray for %(people)s people.")
            why = f"{why % {'people': formats.number(people, 2)}} {_which_places(advice, shares)}"
            what = _(LEVEL_ACTIONS[name])
            yield what, shares, why.strip(), LEVEL_COLOURS[name]


def _less_testing(advice: Advice) -> Iterator[_Part]:
    """Word a mix of depths in one place as one even cut, which does less harm than a deep one."""
    plan, areas = advice.plan, advice.areas
    if not any(package.level == LESS_TESTING for package in plan.changes):
        return
    depths = np.array([package.cut_percent or 0 for package in areas.packages]) @ plan.shares
    is_even = not advice.many and all(one.level == LESS_TESTING for one in plan.changes)
    levels = np.array([package.level == LESS_TESTING for package in areas.packages])
    shares = np.ones(1) if is_even else plan.shares[levels].sum(axis=0)
    depth = depths @ areas.scales / (shares @ areas.scales)
    why = _("Everyone who is diagnosed is still treated.") + f" {_which_places(advice, shares)}"
    yield _fewer(depth), shares, why.strip(), LEVEL_COLOURS[LESS_TESTING]


def _which_places(advice: Advice, shares: Array) -> str:
    if not advice.many or shares[advice.areas.scales > 0].all():
        return ""
    return formats.labelled(_("Where"), advice.some_areas(shares > 0, _PLACES_NAMED)) + "."


def _where(advice: Advice, shares: Array, base: int) -> str:
    """Return how widely an action applies. A share of one place is a share of its districts."""
    counted = shares[advice.areas.scales > 0]
    if counted.min() > 1 - 1e-9:
        where = _("everywhere")
    elif advice.many:
        where = _in_districts(round(counted.sum()), len(counted))
    elif (share := float(counted[0])) >= 0.95:
        where = _("in nearly all districts")
    elif share < _SLIVER:
        where = _("in fewer than 1 of 100 districts")
    else:
        where = _in_districts(max(round(base * share), 1), base)
    if advice.plan.is_phased:
        words = {"where": where, "year": formats.year(advice.question.reach_by or 0)}
        return _("%(where)s, by %(year)s") % words
    return where


def _in_districts(count: int, total: int) -> str:
    text = ngettext(
        "in %(count)s of %(total)s district", "in %(count)s of %(total)s districts", total
    )
    # In French the noun agrees with the count, and not with the total.
    if count == 1:
        text = ngettext("in 1 of %(total)s district", "in 1 of %(total)s districts", total)
    return text % {"count": formats.count(count), "total": formats.count(total)}
