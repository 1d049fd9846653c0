"""Ready-made tests. Only published figures are filled in; the user supplies the rest."""

from dataclasses import dataclass

from models_engine.text import gettext_noop as _
from models_engine.text import offered_name

# xgettext: no-python-format
STUDIES_DO_NOT_RANK = _(
    "Sensitivities from different studies do not rank tests. In smear-negative TB, the older "
    "Xpert scored 46% where Ultra scored 63%, against 72% in this model's defaults. To compare "
    "the two fairly, set Xpert's smear-negative sensitivity to 0.46."
)
STUDIES_DO_NOT_RANK_TODAY = _(
    "Figures from different studies do not rank tests. The built-in molecular test already stands "
    "for Xpert Ultra and Truenat, with full costs and the specificity that programmes see. Trials "
    "report lower accuracy, and list prices leave out staff: match them before you compare."
)
# Dorman 2018 ran both on the same patients.
OLDER_XPERT_BESIDE_ULTRA = {"sensitivity_smear_negative": 0.46, "specificity": 0.98}


@dataclass(frozen=True)
class ReadyMade:
    name: str
    values: dict[str, float]
    note: str
    sources: dict[str, str]  # title: address


_SWAB_STUDY = {
    "Preprint on MiniDock MTB and MTB Ultima swabs in Cameroon": (
        "https://endolab.net/research/papers/e4fe2599-485c-4de4-bc8e-64da7e78decc"
    )
}


def _swab(name: str, smear_negative: float) -> ReadyMade:
    note = _(
        "From a preprint, which gives no smear-positive sensitivity and puts specificity only "
        "“above 0.97”; that lower bound is filled in. No resistance result is assumed, and no "
        "catalogue price was found."
    )
    values = {"sensitivity_smear_negative": smear_negative, "specificity": 0.97}
    return ReadyMade(name, values, note, _SWAB_STUDY)


CATALOGUE = {
    "xpert_ultra": ReadyMade(
        offered_name("Xpert Ultra"),
        {
            "sensitivity_smear_positive": 0.99,
            "sensitivity_smear_negative": 0.63,
            "specificity": 0.96,
            "rifampicin_sensitivity": 0.95,
            "rifampicin_specificity": 0.98,
            "price": 7.97,
        },
        _(
            "The price is the cartridge alone, in US dollars from September 2023. Add staff and "
            "equipment, which the other unit costs include."
        ),
        {
            "Dorman 2018, Table 2": "https://pmc.ncbi.nlm.nih.gov/articles/PMC6168783/table/tbl2",
            "Treatment Action Group on GeneXpert prices": (
                "https://www.treatmentactiongroup.org/statement/"
                "tag-reaction-to-the-price-of-genexpert-tests/"
            ),
        },
    ),
    "truenat": ReadyMade(
        offered_name("Truenat MTB Plus"),
        {
            "sensitivity_smear_positive": 0.99,
            "sensitivity_smear_negative": 0.55,
            "specificity": 0.96,
            "rifampicin_sensitivity": 0.84,
            "rifampicin_specificity": 0.95,
            "price": 7.90,
        },
        _(
            "TB detection is from the 2022 study, where the older Xpert found 0.53 of "
            "smear-negative TB. Rifampicin accuracy is from the 2021 study, where Truenat found "
            "0.47 of smear-negative TB. The price is the test alone, in US dollars from March "
            "2023: add staff and equipment."
        ),
        {
            "J Clin Microbiol 2022;60:e00155-22, Table 2": (
                "https://pmc.ncbi.nlm.nih.gov/articles/PMC9383115/table/T2"
            ),
            "Penn-Nicholson 2021": "https://erj.ersjournals.com/content/58/5/2100526",
            "Its 2020 preprint (rifampicin specificity)": (
                "https://www.aminer.org/pub/62282c0f5aee126c0fa11cf1/performance-of-the-truenat-"
                "tuberculosis-and-rifampicin-resistance-assays-in-the-microscopy"
            ),
            "Stop TB Partnership on the Truenat price": "https://stoptb.org/node/4844",
        },
    ),
    "lf_lam": ReadyMade(
        offered_name("Urine LF-LAM"),
        {
            "sensitivity_smear_positive_hiv": 0.45,
            "sensitivity_smear_negative_hiv": 0.45,
            "specificity": 0.92,
        },
        _(
            "For adults with HIV and symptoms, from a 2016 review that has since been updated. "
            "It gives one sensitivity, used here for both smear results, and none without HIV: "
            "enter 0 if you test only people with HIV. A study of outpatients found 0.227."
        ),
        {
            "Cochrane review CD011420": (
                "https://pmc.ncbi.nlm.nih.gov/articles/PMC6802713/table/CD011420-tbl-0006"
            ),
            "Outpatient study in South Africa, Zambia and Tanzania": (
                "https://pmc.ncbi.nlm.nih.gov/articles/PMC4495934"
            ),
        },
    ),
    "xray_cad": ReadyMade(
        offered_name("Chest X-ray with computer-aided reading"),
        {
            "sensitivity_smear_positive": 0.90,
            "sensitivity_smear_negative": 0.90,
            "specificity": 0.738,
        },
        _(
            "For triage. The study fixed sensitivity at 0.90 overall, used here for both smear "
            "results. Specificity is that of the best of five products; the lowest was 0.648."
        ),
        {
            "Worodria 2024, preprint": (
                "https://medrxiv.org/content/10.1101/2024.06.19.24309061v1.full-text"
            )
        },
    ),
    "minidock_sputum_swab": _swab(offered_name("MiniDock MTB, sputum swab"), 0.67),
    "minidock_tongue_swab": _swab(offered_name("MiniDock MTB, tongue swab"), 0.44),
    "ultima_sputum_swab": _swab(offered_name("MTB Ultima, sputum swab"), 0.58),
    "ultima_tongue_swab": _swab(offered_name("MTB Ultima, tongue swab"), 0.33),
}
