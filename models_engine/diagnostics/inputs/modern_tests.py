"""Today's tests and prices, with how far each figure can be trusted."""

from typing import Any

from models_engine.diagnostics.inputs.assays import Assay
from models_engine.diagnostics.inputs.parameters import price
from models_engine.inputs import Inputs, declare, share
from models_engine.text import gettext_noop as _


def _test(label: str, basis: str, smear_negative: float, **more: float) -> Any:
    usual = {"sensitivity_smear_positive": 1.0, "specificity": 0.995}
    assay = Assay(sensitivity_smear_negative=smear_negative, **(usual | more))
    return declare(assay, label, source=basis)


_RIFAMPICIN = {"rifampicin_sensitivity": 0.95, "rifampicin_specificity": 0.995}
_IN_A_LABORATORY = {"loss": 0.15, "days": 7.0}
_ON_SITE = {"loss": 0.08, "days": 1.0}


class PoolAssay(Assay):
    specificity: float | None = share(  # type: ignore[assignment]
        None,
        _("Specificity"),
        _("Leave blank for the chance that the other three in the pool are negative."),
    )


class ProgrammeAssays(Inputs):
    smear: Assay = _test(
        _("Smear"), _("Dowdy 2014. Specificity is an assumption."), 0, **_IN_A_LABORATORY
    )
    molecular: Assay = _test(
        _("Molecular test"),
        _("Dowdy 2014. Both specificities are assumptions, from what programmes report."),
        0.72,
        **_IN_A_LABORATORY,
        **_RIFAMPICIN,
    )
    molecular_on_site: Assay = _test(
        _("On-site molecular test"),
        _("Weak evidence: two studies found far fewer patients lost, and one trial did not."),
        0.72,
        **_ON_SITE,
        **_RIFAMPICIN,
    )
    swab: Assay = _test(
        _("Sputum swab"),
        _("Weak evidence: in five studies it found nine tenths as much TB as Xpert Ultra."),
        0.48,
        **_ON_SITE,
    )
    xray: Assay = _test(
        _("Chest X-ray"),
        _("Worodria 2024, a preprint: the best of five computer readers."),
        0.9,
        sensitivity_smear_positive=0.9,
        specificity=0.738,
        loss=0,
        days=0,
    )
    lam: Assay = _test(
        _("Urine LAM"),
        _("A study of outpatients with HIV in South Africa, Zambia and Tanzania."),
        0,
        sensitivity_smear_positive=0,
        sensitivity_smear_positive_hiv=0.227,
        sensitivity_smear_negative_hiv=0.227,
        specificity=0.93,
        loss=0,
        days=0,
    )
    culture_dst: Assay = _test(
        _("Culture with resistance testing"),
        _("Dowdy 2014. Only its rifampicin result and its delay are used."),
        0,
        rifampicin_sensitivity=0.98,
        rifampicin_specificity=0.994,
        loss=0,
        days=30,
    )
    screening_xray: Assay = _test(
        _("Screening X-ray"),
        _("Accuracy: van't Hoog's review for WHO. Weak evidence for the share who give no sputum."),
        0.87,
        sensitivity_smear_positive=0.87,
        specificity=0.89,
        loss=0.25,
        days=0,
    )
    pool: PoolAssay = declare(
        PoolAssay(sensitivity_smear_positive=1, sensitivity_smear_negative=0.88, loss=0, days=0),
        _("Sputum pooled in fours"),
        source=_(
            "Weak evidence: in three studies, pools found 84 to 98 in 100 of what single tests did."
        ),
    )


_FULL_COST = _("For one person, with staff and equipment.")


class ProgrammeCosts(Inputs):
    """Unit costs. The defaults are starting points in US dollars."""

    visit: float = price(
        5,
        _("Clinic visit"),
        _("One visit for diagnosis, without the tests."),
        _("WHO-CHOICE: US$ 2 to 10, by country."),
    )
    smear: float = price(4, _("Smear"), _FULL_COST, _("Two slides at US$ 1.60 to 2.50 each."))
    molecular: float = price(
        16,
        _("Molecular test"),
        _("Xpert Ultra or Truenat in a laboratory, with staff, equipment and transport."),
        _("India, South Africa and Uganda, 2013–2019: US$ 14 to 15, plus transport."),
    )
    molecular_on_site: float = price(
        22,
        _("On-site molecular test"),
        _("The same test at the clinic, with staff and equipment."),
        _("US$ 20 in the XPEL-TB trial and 28 in TB-NEAT."),
    )
    swab: float = price(
        8,
        _("Sputum swab"),
        _("A molecular test of a sputum swab, at or near the clinic, with staff and equipment."),
        _("Weak evidence: the product costs about US$ 4, and as much again is assumed."),
    )
    xray: float = price(
        5,
        _("Chest X-ray"),
        _("With computer-aided reading, staff and equipment."),
        _("Weak evidence: US$ 2.50 to 3.70, plus up to 2.80 for reading."),
    )
    lam: float = price(
        11, _("Urine LAM"), _FULL_COST, _("Weak evidence: one trial in South Africa.")
    )
    culture_dst: float = price(
        40,
        _("Culture with resistance testing"),
        _("A culture with drug susceptibility testing."),
        _("Dowdy 2014."),
    )
    first_line: float = price(
        300,
        _("First-line course"),
        _("Drugs and care for a new or previously treated patient."),
        _("Laurence 2015: US$ 258 to 840, by income group. Kenya, 2017: 135 to 160."),
    )
    second_line: float = price(
        3000,
        _("Second-line course"),
        _("Drugs and care for MDR-TB."),
        _("Weak evidence, from before BPaLM. Laurence 2015: US$ 1,218 to 6,313, by income group."),
    )
    screening_xray: float = price(
        4,
        _("Screening X-ray"),
        _("For one person screened, with outreach and reading."),
        _("Weak evidence: recent models use US$ 1.20 to 5.40."),
    )
    pool: float = price(
        4,
        _("Sputum pooled in fours"),
        _("Handling, staff and machines for one person. A quarter of a molecular test is added."),
        _("assumption"),
    )
    preventive_course: float = price(
        10, _("Preventive treatment"), _("The drugs for three months."), _("assumption")
    )


def prices_from_gdp(gdp_per_head: float) -> dict[str, float]:
    """Return the default prices that depend on a country's income, in US dollars."""
    visit = 4 * (gdp_per_head / 2500) ** 0.85
    return {"visit": visit, "first_line": 60 + 30 * visit, "second_line": 1000 + 200 * visit}


# By path in the request. Each is sampled as a triangle that peaks at the default.
PLAUSIBLE_RANGES = {
    "programme.clinical_with_tb_percent": (10, 60),
    "parameters.early_smear_positive_share": (0.20, 0.45),
    "parameters.months_to_disease": (6, 18),
    "parameters.months_to_disease_hiv": (1, 6),
    "tests.molecular.sensitivity_smear_negative": (0.55, 0.80),
    "tests.molecular.loss": (0.13, 0.20),
    "tests.molecular_on_site.sensitivity_smear_negative": (0.55, 0.80),
    "tests.molecular_on_site.loss": (0.05, 0.13),
    "tests.swab.sensitivity_smear_negative": (0.35, 0.60),
    "tests.swab.loss": (0.05, 0.13),
    "tests.pool.sensitivity_smear_negative": (0.60, 0.97),
    "costs.pool": (3, 6),
    "costs.visit": (2, 10),
    "costs.smear": (2, 6),
    "costs.molecular": (12, 23),
    "costs.molecular_on_site": (16, 28),
    "costs.swab": (6, 14),
    "costs.xray": (3, 8),
    "costs.lam": (5, 23),
    "costs.first_line": (135, 840),
    "costs.second_line": (1200, 5300),
}
# These apply only to a request with case finding.
CASE_FINDING_RANGES = {
    "case_finding.high_risk_screening.relative_prevalence": (2.5, 8),
    "tests.screening_xray.sensitivity_smear_positive": (0.70, 0.95),
    "tests.screening_xray.sensitivity_smear_negative": (0.70, 0.95),
    "tests.screening_xray.specificity": (0.75, 0.96),
    "tests.screening_xray.loss": (0.10, 0.60),
    "costs.screening_xray": (2, 10),
    "case_finding.contacts.ill_percent": (1.7, 3.6),
    "case_finding.contacts.deaths_prevented_percent": (40, 90),
    "case_finding.contacts.risk_multiple": (0.5, 1.5),
    "costs.preventive_course": (5, 20),
}

# Defaults that rest on little evidence, and those that rest on none.
WEAK = (
    "tests.molecular_on_site.loss",
    "tests.swab.loss",
    "tests.swab.sensitivity_smear_negative",
    "costs.swab",
    "tests.pool.sensitivity_smear_negative",
    "costs.pool",
    "costs.xray",
    "costs.lam",
    "costs.second_line",
    "tests.screening_xray.loss",
    "costs.screening_xray",
)
ASSUMED_SPECIFICITIES = (
    *(f"tests.{key}.specificity" for key in ("smear", "molecular", "molecular_on_site", "swab")),
    *(f"tests.{key}.rifampicin_specificity" for key in ("molecular", "molecular_on_site")),
)
