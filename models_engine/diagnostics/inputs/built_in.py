"""The nine strategies of the paper, and the nine options that a programme has today."""

from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.strategies import (
    BASELINE,
    CURRENT,
    MOLECULAR,
    Pathway,
    Strategy,
    by_group,
)
from models_engine.text import gettext_noop as _


def for_all(key: str, name: str, description: str, new: Pathway, **others: Pathway) -> Strategy:
    """Return a strategy that is the same for those who get smear now as for the others."""
    pathways = by_group(new, **others)
    return Strategy(key, name, description, pathways, pathways)


_SMEAR = Pathway(first="smear")
_SMEAR_WITH_DST = Pathway(first="smear", reflex=CULTURE_DST)

PUBLISHED = (
    for_all(
        BASELINE,
        _("Smear (baseline)"),
        _("Smear for everyone, with resistance testing for previously treated positives."),
        _SMEAR,
        treated=_SMEAR_WITH_DST,
    ),
    for_all(
        "culture_previously_treated",
        _("Culture if treated before"),
        _("Smear for everyone, with liquid culture beside it for the previously treated."),
        _SMEAR,
        treated=Pathway(first="smear", culture="culture"),
    ),
    for_all(
        "xpert_hiv",
        _("Xpert if HIV-positive"),
        _("Xpert for people with HIV; smear, as in the baseline, for the others."),
        _SMEAR,
        treated=_SMEAR_WITH_DST,
        hiv=Pathway(first="xpert"),
    ),
    for_all(
        "xpert_smear_positive",
        _("Xpert if smear-positive"),
        _("Smear for everyone; positives then get Xpert to look for resistance."),
        Pathway(first="smear", reflex="xpert"),
    ),
    for_all(
        "xpert_all",
        _("Xpert for all"),
        _("Xpert in place of smear for everyone."),
        Pathway(first="xpert"),
    ),
    for_all(
        "xpert_culture_confirmed",
        _("Xpert, culture-confirmed"),
        _("Xpert for everyone; culture confirms resistance before second-line treatment."),
        Pathway(first="xpert", confirmation=CULTURE_DST),
    ),
    for_all(
        "mods_tla",
        _("MODS or TLA culture"),
        _("Smear and a low-cost microcolony culture for everyone."),
        Pathway(first="smear", culture="microcolony"),
    ),
    for_all(
        "same_day_smear",
        _("Same-day smear"),
        _("Smear, with the result and treatment in the same visit."),
        Pathway(first="same_day_smear"),
        treated=Pathway(first="same_day_smear", reflex=CULTURE_DST),
    ),
    for_all(
        "same_day_xpert",
        _("Same-day Xpert"),
        _("Xpert for everyone, with the result and treatment in the same visit."),
        Pathway(first="same_day_xpert"),
    ),
)

_AS_NOW = by_group(MOLECULAR)
_WITH_LAM = Pathway(first="molecular", second="lam")
_ON_SITE = Pathway(first="molecular_on_site")

TODAY = (
    Strategy(
        CURRENT,
        _("What we do today"),
        _("Molecular tests for the share who get them now, and smear for the rest."),
        by_group(_SMEAR, _SMEAR_WITH_DST),
        _AS_NOW,
    ),
    Strategy(
        "molecular_if_smear_positive",
        _("Molecular if smear-positive"),
        _("Where smear is used now, positives also get a molecular test for resistance."),
        by_group(Pathway(first="smear", reflex="molecular")),
        _AS_NOW,
    ),
    Strategy(
        "molecular_if_hiv",
        _("Molecular if HIV-positive"),
        _("Everyone with HIV gets a molecular test. Others are tested as now."),
        by_group(_SMEAR, _SMEAR_WITH_DST, hiv=MOLECULAR),
        _AS_NOW,
    ),
    Strategy(
        "molecular_and_lam_if_hiv",
        _("Molecular and LAM if HIV-positive"),
        _("Everyone with HIV gets a molecular test, and urine LAM if it is negative."),
        by_group(_SMEAR, _SMEAR_WITH_DST, hiv=_WITH_LAM),
        by_group(MOLECULAR, hiv=_WITH_LAM),
    ),
    for_all(
        "molecular_all",
        _("Molecular for all"),
        _("A molecular test in a laboratory replaces the remaining smears."),
        MOLECULAR,
    ),
    for_all(
        "xray_then_molecular",
        _("X-ray, then molecular"),
        _("Everyone gets a computer-read chest X-ray, and a molecular test if it is abnormal."),
        Pathway(triage="xray", first="molecular"),
    ),
    Strategy(
        "swab_replaces_smear",
        _("Sputum swab in place of smear"),
        _("A quick molecular test at the clinic, for those who get smear now."),
        by_group(Pathway(first="swab", reflex="molecular")),
        _AS_NOW,
    ),
    Strategy(
        "on_site_replaces_smear",
        _("On-site molecular in place of smear"),
        _("A molecular test at the clinic replaces smear. Laboratory tests stay as they are."),
        by_group(_ON_SITE),
        _AS_NOW,
    ),
    for_all(
        "on_site_all",
        _("On-site molecular for all"),
        _("A molecular test at the clinic for everyone, with a result in a day."),
        _ON_SITE,
    ),
)
