"""Checks that the keys and names in a request are unique, and refer to something."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from models_engine.diagnostics.inputs.assays import CULTURE_DST
from models_engine.diagnostics.inputs.strategies import GROUPS, Pathway
from models_engine.text import gettext

if TYPE_CHECKING:
    from models_engine.diagnostics.inputs.options import Options

# Names under which resources are counted.
_RESERVED_TEST_KEYS = {"culture", "retreatment", "start_up", "treated_without_tb"}
_RESISTANCE_STEPS = ("reflex", "confirmation")


def reference_errors(options: "Options") -> Iterator[tuple[str, str]]:
    """Yield the path and message of each input that clashes with another, or names nothing."""
    if options.is_in_dollars and options.exchange_rate not in (None, 1):
        yield "currency", gettext("Name the currency that the exchange rate is for.")
    if options.case_finding and not options.from_today:
        yield "case_finding", gettext("This needs today's programme. Give its figures too.")
        return
    in_use = gettext("This is already in use. Choose another.")
    built_in_keys = {strategy.key for strategy in options.built_in}
    built_in_keys |= {key for key, package in options.packages.items() if package.level}
    items = options.in_use(dict(options.costs))
    for group, field, taken in (
        ("custom_tests", "key", {*items, *_RESERVED_TEST_KEYS}),
        ("custom_strategies", "key", built_in_keys),
        ("custom_strategies", "name", {strategy.name for strategy in options.built_in}),
        ("rollouts", "strategy", set()),
    ):
        for index, item in enumerate(getattr(options, group)):
            if getattr(item, field) in taken:
                yield f"{group}.{index}.{field}", in_use
            taken.add(getattr(item, field))

    references = {f"rollouts.{i}.strategy": r.strategy for i, r in enumerate(options.rollouts)}
    for path, key in (references | {"comparator": options.comparator}).items():
        keys = options.packages if path == "comparator" else options.option_names()
        if key not in keys:
            yield path, gettext("Choose one of: %(keys)s.") % {"keys": ", ".join(keys)}

    for index, custom in enumerate(options.custom_strategies):
        for group in ("everyone", *GROUPS):
            if pathway := getattr(custom, group):
                for step, message in _pathway_errors(options, pathway):
                    yield f"custom_strategies.{index}.{group}.{step}", message


def _pathway_errors(options: "Options", pathway: Pathway) -> Iterator[tuple[str, str]]:
    assays = (
        options.assays
        if options.from_today
        else options.assays | {CULTURE_DST: options.tests.culture}
    )
    steps = {step: key for step, key in pathway if key is not None}
    resistance = {
        step
        for step, key in steps.items()
        if key in assays and assays[key].rifampicin_sensitivity is not None
    }
    for step, key in steps.items():
        if key not in assays:
            yield step, gettext("Choose one of: %(keys)s.") % {"keys": ", ".join(assays)}
        elif options.from_today and key == CULTURE_DST and step not in _RESISTANCE_STEPS:
            yield step, gettext("This test only looks for resistance in TB that another found.")
        elif step in _RESISTANCE_STEPS and step not in resistance:
            yield step, gettext("This test gives no resistance result.")
        elif step == "confirmation" and not resistance - {"triage", "confirmation"}:
            yield step, gettext("No earlier test gives a resistance result to confirm.")
