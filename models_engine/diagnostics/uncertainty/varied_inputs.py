"""Which inputs the uncertainty analysis varies, and over what range."""

from collections import defaultdict
from dataclasses import dataclass
from math import isnan

from models_engine.analysis.sampling import spread
from models_engine.diagnostics.inputs.assays import Assay, BuiltInAssays
from models_engine.diagnostics.inputs.request import Request, SettingRanges
from models_engine.diagnostics.model.batch import central_values
from models_engine.inputs import SHARE, Declaration
from models_engine.text import gettext as _

SAMPLED_SPREAD = 0.1
ONE_WAY_SPREAD = 0.5


@dataclass(frozen=True)
class Varied:
    paths: tuple[str, ...]  # in a batch's values; these all take the same draw
    label: str
    sampled: tuple[float, float]
    one_way: tuple[float, float]


def varied_inputs(request: Request) -> list[Varied]:
    values = central_values(request, request.setting)
    stated = stated_ranges(request)
    found = []

    def add(paths: list[str], label: str, declared: Declaration | None = None) -> None:
        value, given = values[paths[0]], stated.get(paths[0])
        is_proportion = declared is not None and declared.unit == SHARE
        sampled = given or spread(value, SAMPLED_SPREAD, is_proportion=is_proportion)
        one_way = given or spread(value, ONE_WAY_SPREAD, is_proportion=is_proportion)
        if sampled[0] < sampled[1]:
            found.append(Varied(tuple(paths), label, sampled, one_way))

    for name, declared in request.setting.declarations().items():
        if f"setting.{name}" in stated:
            add([f"setting.{name}"], _(declared.label))
    for group in ("parameters", "dalys"):
        for name, declared in getattr(request, group).declarations().items():
            add([f"{group}.{name}"], _(declared.label), declared)

    # Tests that have the same value for a property share one draw of it.
    test_names = {key: _(test.label) for key, test in BuiltInAssays.declarations().items()}
    test_names |= {test.key: test.name for test in request.custom_tests}
    sharing = defaultdict(list)
    for name in Assay.declarations():
        for key in request.assays:
            if not isnan(value := values[f"tests.{key}.{name}"]):
                sharing[name.removesuffix("_hiv"), value].append((key, name))
    for members in sharing.values():
        declared = Assay.declarations()[members[0][1]]
        names = list(dict.fromkeys(test_names[key] for key, _name in members))
        tests = (
            ", ".join(names) if len(names) <= 2 else _("%(count)d tests") % {"count": len(names)}
        )
        paths = [f"tests.{key}.{name}" for key, name in members]
        add(paths, f"{_(declared.label)} ({tests})", declared)

    for item, name in request.item_names().items():
        add([f"costs.{item}"], _("Cost: %(item)s") % {"item": name})
    return found


def stated_ranges(request: Request) -> dict[str, tuple[float, float]]:
    """The user's ranges by path, with WHO's for setting values that have none."""
    ranges = {}
    for name in SettingRanges.model_fields if request.estimates else ():
        value = getattr(request.setting, name)
        if request.estimates and (published := request.estimates.range_around(name, value)):
            ranges[f"setting.{name}"] = published
    for group, name, stated in request.uncertainty.ranges() if request.uncertainty else ():
        ranges[f"{group}.{name}"] = (stated.low, stated.high)
    return ranges
