"""Checks that the keys and names in a request are unique, and refer to something.

Each function yields the path and the message of every input at fault.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from models_engine.diagnostics.inputs.assays import CULTURE_DST, Assay
from models_engine.diagnostics.inputs.strategies import GROUPS, POOL, CustomStrategy, Pathway
from models_engine.inputs import Inputs
from models_engine.text import gettext

Errors = Iterator[tuple[str, str]]
# Names under which resources are counted.
RESERVED_TEST_KEYS = {"culture", "retreatment", "start_up", "treated_without_tb"}
_RESISTANCE_STEPS = ("reflex", "confirmation")


def repeated(group: str, items: Sequence[Inputs], field: str, taken: Collection[str]) -> Errors:
    """Find the items whose `field` is taken, or is that of an earlier item."""
    values = [getattr(item, field) for item in items]
    for index, value in enumerate(values):
        if value in taken or value in values[:index]:
            yield f"{group}.{index}.{field}", gettext("This is already in use. Choose another.")


def unknown(path: str, key: str, keys: Collection[str]) -> Errors:
    if key not in keys:
        yield path, gettext("Choose one of: %(keys)s.") % {"keys": ", ".join(keys)}


def misplaced_tests(
    strategies: Sequence[CustomStrategy], assays: Mapping[str, Assay], from_today: bool
) -> Errors:
    """Find the steps of the user's strategies whose test is unknown, or cannot do their job."""
    for index, custom in enumerate(strategies):
        for group in ("everyone", *GROUPS):
            if pathway := getattr(custom, group):
                for step, message in _pathway_errors(pathway, assays, from_today):
                    yield f"custom_strategies.{index}.{group}.{step}", message


def _pathway_errors(pathway: Pathway, assays: Mapping[str, Assay], from_today: bool) -> Errors:
    steps = {step: key for step, key in pathway if key is not None}
    resistance = {
        step
        for step, key in steps.items()
        if key in assays and assays[key].rifampicin_sensitivity is not None
    }
    for step, key in steps.items():
        if key not in assays:
            yield from unknown(step, key, assays)
        elif from_today and key == CULTURE_DST and step not in _RESISTANCE_STEPS:
            yield step, gettext("This test only looks for resistance in TB that another found.")
        elif from_today and key == POOL and step != "triage":
            yield step, gettext("A pool only chooses who is tested alone, so it is a triage test.")
        elif step in _RESISTANCE_STEPS and step not in resistance:
            yield step, gettext("This test gives no resistance result.")
        elif step == "confirmation" and not resistance - {"triage", "confirmation"}:
            yield step, gettext("No earlier test gives a resistance result to confirm.")
