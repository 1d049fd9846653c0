"""The decisions that a programme takes, and the actions that each can choose from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from models_engine.caching import cached_property
from models_engine.diagnostics.inputs.built_in import TODAY, for_all
from models_engine.diagnostics.inputs.case_finding import (
    COMMUNITY,
    CONTACTS,
    HIGH_RISK,
    LESS_TESTING,
    CaseFinding,
)
from models_engine.diagnostics.inputs.strategies import GROUPS, MOLECULAR, POOL, Pathway, Strategy
from models_engine.text import active_language, gettext
from models_engine.text import gettext_noop as _

SMEAR_SITES, MOLECULAR_SITES, HIV, SCREENING = "smear_sites", "molecular_sites", "hiv", "screening"
# Of steps that are equally good value, a plan takes them in this order.
DECISIONS = (SMEAR_SITES, MOLECULAR_SITES, HIV, CONTACTS, SCREENING, LESS_TESTING)
# The one decision of a plan that chooses among whole strategies.
STRATEGY = "strategy"
POOLING, HIV_ON_SITE = "pooled_for_molecular", "hiv_on_site_and_lam"
ON_SITE_ACTIONS = ("on_site_for_smear", "on_site_for_molecular")

_CURRENT = TODAY[0]


@dataclass(frozen=True)
class Action(Strategy):
    """Today's programme with one decision changed. Its `name` is in the reader's language."""

    decision: str = STRATEGY
    # The option whose key stands for it too, in `rollouts` and `without`.
    option: str = ""
    # How many of the age groups of contacts, from the youngest, are offered preventive treatment.
    ages_protected: int = 0

    @cached_property
    def changes_smear_sites(self) -> bool:
        return self.pathways != _CURRENT.pathways

    @cached_property
    def changes_molecular_sites(self) -> bool:
        return self.molecular_pathways != _CURRENT.molecular_pathways

    @property
    def changes_tests(self) -> bool:
        return self.changes_smear_sites or self.changes_molecular_sites

    @property
    def has_smear_first(self) -> bool:
        """Say whether some of the people whom its decision is about get smear first."""
        groups = _groups(self.decision)
        return any(self.pathways[group].first == "smear" for group in groups)

    def is_part_of(self, strategy: Strategy) -> bool:
        """Say whether a strategy tests the people of this decision as this action does."""
        return _with_tests(self, strategy) == self


def _groups(decision: str) -> list[str]:
    return [group for group, (has_hiv, _history) in GROUPS.items() if has_hiv == (decision == HIV)]


def _action(key: str, decision: str, name: str, description: str, **details: object) -> Action:
    sides = _CURRENT.pathways, _CURRENT.molecular_pathways
    return Action(key, name, description, *sides, decision=decision, **details)  # type: ignore[arg-type]


def _with_tests(action: Action, source: Strategy) -> Action:
    """Return an action that gives the people of its decision their pathways in `source`."""
    on_smear, on_molecular = dict(action.pathways), dict(action.molecular_pathways)
    for group in _groups(action.decision):
        if action.decision != MOLECULAR_SITES:
            on_smear[group] = source.pathways[group]
        if action.decision != SMEAR_SITES:
            on_molecular[group] = source.molecular_pathways[group]
    return replace(action, pathways=on_smear, molecular_pathways=on_molecular)


def _testing(key: str, decision: str, source: Strategy, name: str, description: str) -> Action:
    """Return the part of a strategy that falls to one decision."""
    return _with_tests(_action(key, decision, name, description, option=source.key), source)


_OPTIONS = {option.key: option for option in TODAY}
# These two are no options. The previously treated are too often positive to be pooled.
_POOLED = for_all("", "", "", Pathway(triage=POOL, first="molecular"), treated=MOLECULAR)
_ON_SITE_WITH_LAM = for_all("", "", "", Pathway(first="molecular_on_site", second="lam"))
_IN_POOLS = _("Four people share a cartridge, and a positive pool is tested one by one.")
_IN_A_DAY = _("A molecular test at the clinic, with a result in a day.")
_TESTING = (
    _testing(
        "reflex_after_smear",
        SMEAR_SITES,
        _OPTIONS["molecular_if_smear_positive"],
        _("Add a molecular test after a positive smear"),
        _("It looks for resistance."),
    ),
    _testing(
        "molecular_for_smear",
        SMEAR_SITES,
        _OPTIONS["molecular_all"],
        _("Replace smear with a laboratory molecular test"),
        _("Sputum is sent to a laboratory."),
    ),
    _testing(
        "pooled_for_smear",
        SMEAR_SITES,
        _POOLED,
        _("Replace smear with pooled molecular tests"),
        _IN_POOLS,
    ),
    _testing(
        "swab_for_smear",
        SMEAR_SITES,
        _OPTIONS["swab_replaces_smear"],
        _("Replace smear with sputum swabs"),
        _("A quick molecular test at the clinic."),
    ),
    _testing(
        "on_site_for_smear",
        SMEAR_SITES,
        _OPTIONS["on_site_replaces_smear"],
        _("Replace smear with a molecular test on site"),
        _IN_A_DAY,
    ),
    _testing(
        "xray_for_smear",
        SMEAR_SITES,
        _OPTIONS["xray_then_molecular"],
        _("Replace smear with an X-ray, then a molecular test"),
        _("The molecular test is for those whose X-ray is abnormal."),
    ),
    _testing(POOLING, MOLECULAR_SITES, _POOLED, _("Pool sputum in laboratories"), _IN_POOLS),
    _testing(
        "on_site_for_molecular",
        MOLECULAR_SITES,
        _OPTIONS["on_site_all"],
        _("Move laboratory tests on site"),
        _IN_A_DAY,
    ),
    _testing(
        "hiv_molecular",
        HIV,
        _OPTIONS["molecular_if_hiv"],
        _("Give everyone with HIV a molecular test"),
        _("Sputum is sent to a laboratory."),
    ),
    _testing(
        "hiv_molecular_and_lam",
        HIV,
        _OPTIONS["molecular_and_lam_if_hiv"],
        _("Test people with HIV better"),
        _("A molecular test and urine LAM."),
    ),
    _testing(
        HIV_ON_SITE,
        HIV,
        _ON_SITE_WITH_LAM,
        _("Test people with HIV on site"),
        _("A molecular test and urine LAM."),
    ),
)
_CONTACTS = (
    _action(
        "contacts_children",
        CONTACTS,
        _("Visit households, and protect children"),
        _("Contacts who are ill are treated, and children get preventive treatment."),
        ages_protected=2,
    ),
    _action(
        "contacts_all",
        CONTACTS,
        _("Visit households, and protect everyone"),
        _("Contacts who are ill are treated, and the rest get preventive treatment."),
        ages_protected=3,
    ),
)
_SCREENING_NAMES = {HIGH_RISK: _("Screen high-risk groups"), COMMUNITY: _("Screen communities")}
_OWN_NAMES = {
    SMEAR_SITES: _("Use “%(name)s” where smear is used now"),
    MOLECULAR_SITES: _("Use “%(name)s” where molecular tests are used now"),
    HIV: _("Use “%(name)s” for people with HIV"),
}


# A run asks for its actions many times, so these are kept for each language.
@cache
def _translated(language: str) -> tuple[list[Action], ...]:
    """Return the built-in actions about tests, and those about contacts, in the active language."""
    return tuple(
        [replace(one, name=gettext(one.name)) for one in group] for group in (_TESTING, _CONTACTS)
    )


@cache
def _screening(language: str, level: str, groups: tuple[str, ...]) -> Action:
    name = gettext(_SCREENING_NAMES[level])
    return _action(level, SCREENING, name, _("A yearly chest X-ray."), screened=groups)


@cache
def _less_testing(language: str, cut: int) -> Action:
    name = gettext("Cut visits for testing by %(cut)d%%") % {"cut": cut}
    description = _("Everyone who is diagnosed is still treated.")
    return _action(f"{LESS_TESTING}_{cut}", LESS_TESTING, name, description, cut_percent=cut)


def actions_of(own: Sequence[Strategy], case_finding: CaseFinding | None) -> Iterator[Action]:
    """Yield the built-in actions, those of the user's own strategies, and those of case finding."""
    language = active_language()
    testing, contacts = _translated(language)
    yield from testing
    for strategy in own:
        for decision, template in _OWN_NAMES.items():
            name = gettext(template) % {"name": strategy.name}
            # No key of the user's has a full stop, so this one is free.
            blank = _action(f"{strategy.key}.{decision}", decision, name, "", option=strategy.key)
            if (action := _with_tests(blank, strategy)) != blank:
                yield action
    if case_finding is None:
        return
    if (given := case_finding.contacts) and given.reached_percent > given.reached_now_percent:
        yield from contacts
    for level in case_finding.groups():
        yield _screening(language, level, tuple(case_finding.groups(level)))
    for cut in case_finding.less_testing.cut_percents if case_finding.less_testing else ():
        yield _less_testing(language, cut)
