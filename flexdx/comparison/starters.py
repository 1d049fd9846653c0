"""Strategies that one press adds, made of tests that can fairly be set beside the built-in ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_noop as _

from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.catalogue import CATALOGUE, OLDER_XPERT_BESIDE_ULTRA
from models_engine.diagnostics.inputs.modern_tests import ProgrammeAssays, ProgrammeCosts
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.text import offered_name


@dataclass(frozen=True)
class Starter:
    name: str
    everyone: dict[str, str]  # by step: a built-in test, or a key of MATCHED_TESTS
    more: dict[str, Any] = field(default_factory=dict)  # other inputs of the strategy


@dataclass(frozen=True)
class MatchedTest:
    """A ready-made test, completed so that it differs from the built-in ones only as it should."""

    template: str
    dollars: float
    note: str


MATCHED_TESTS = {
    "matched_ultra": MatchedTest(
        "xpert_ultra",
        Costs().xpert,
        _(
            "Set like for like with the older Xpert above: the same price, delay, loss and "
            "rifampicin result. In one study of both, Ultra missed a third less smear-negative "
            "TB and had twice the false positives, and so it does here."
        ),
    ),
    "matched_xray": MatchedTest(
        "xray_cad",
        ProgrammeCosts().xray,
        _(
            "For triage, with the result in the same visit. Accuracy is that of the best of five "
            "computer readers. The price rests on weak evidence: use your own."
        ),
    ),
}


def matched_values(key: str, xpert: Mapping[str, float]) -> dict[str, float]:
    """Return a matched test's figures, given the older Xpert's as they stand on the form."""
    if key == "matched_xray":
        xray = ProgrammeAssays().xray
        return CATALOGUE["xray_cad"].values | {"days": xray.days, "loss": xray.loss}
    values = dict(xpert)
    for name, older in OLDER_XPERT_BESIDE_ULTRA.items():
        errors = (1 - xpert[name]) * (1 - CATALOGUE["xpert_ultra"].values[name]) / (1 - older)
        values[name] = round(max(1 - errors, 0), 3)
    return values


def _smear_first(second: str = "", **more: str) -> dict[str, Any]:
    """Return a starter's inputs, in which the previously treated keep their resistance test."""
    steps = {"first": "smear"} | ({"second": second} if second else {})
    treated = steps | {"reflex": CULTURE_DST}
    return {"everyone": steps, "more": {"treated": treated, "treated_hiv": treated, **more}}


FROM_SMEAR = {
    "xray_ultra": Starter(
        offered_name("Chest X-ray, then Xpert Ultra"),
        {"triage": "matched_xray", "first": "matched_ultra"},
    ),
    "ultra": Starter(offered_name("Xpert Ultra for all"), {"first": "matched_ultra"}),
    "smear_xpert": Starter(offered_name("Xpert after a negative smear"), **_smear_first("xpert")),
}
FROM_TODAY = {
    "smear_molecular": Starter(
        offered_name("Molecular test after a negative smear"),
        **_smear_first("molecular", applies_to="smear"),
    ),
    "xray_on_site": Starter(
        offered_name("X-ray, then on-site molecular"),
        {"triage": "xray", "first": "molecular_on_site"},
    ),
    "swab_all": Starter(
        offered_name("Sputum swab for all"), {"first": "swab", "reflex": "molecular"}
    ),
    # What a programme would fall back on after a deep cut.
    "smear_all": Starter(offered_name("Smear for everyone"), **_smear_first()),
}
