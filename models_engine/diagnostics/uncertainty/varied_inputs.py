"""Which inputs the uncertainty analysis varies, and over what range."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isnan

from models_engine.analysis.sampling import spread, triangular, uniform
from models_engine.diagnostics.inputs.assays import Assay
from models_engine.diagnostics.inputs.case_finding import LEVEL_NAMES, SCREENING_XRAY, Contacts
from models_engine.diagnostics.inputs.defaults import plausible_ranges
from models_engine.diagnostics.inputs.request import ProgrammeRequest, Request, SettingRanges
from models_engine.diagnostics.model.batch import central_values
from models_engine.inputs import SHARE, Declaration
from models_engine.model import Array, Arrays
from models_engine.text import gettext as _
from models_engine.text import joined, ngettext

SAMPLED_SPREAD = 0.1
ONE_WAY_SPREAD = 0.5


@dataclass(frozen=True)
class Varied:
    paths: tuple[str, ...]  # in a batch's values; these all take the same draw
    label: str
    sampled: tuple[float, float]
    one_way: tuple[float, float]
    peak: float | None = None  # of a triangular distribution; without one, it is uniform
    # Other paths that move in proportion, each with its share of the draw.
    parts: dict[str, float] = field(default_factory=dict)

    def draw(self, quantiles: Array) -> Array:
        low, high = self.sampled
        if self.peak is None:
            return uniform(quantiles, low, high)
        return triangular(quantiles, low, self.peak, high)

    def values(self, draws: Array) -> Arrays:
        return dict.fromkeys(self.paths, draws) | {p: draws * n for p, n in self.parts.items()}


def varied_inputs(request: Request) -> list[Varied]:
    values = central_values(request, request.setting)
    stated, plausible = stated_ranges(request), plausible_ranges(request)
    found = []

    def add(paths: list[str], label: str, declared: Declaration | None = None) -> None:
        value, given, peak = values[paths[0]], stated.get(paths[0]), None
        if not given and (given := next((plausible[p] for p in paths if p in plausible), None)):
            peak = value
        is_proportion = declared is not None and declared.unit == SHARE
        sampled = given or spread(value, SAMPLED_SPREAD, is_proportion=is_proportion)
        one_way = given or spread(value, ONE_WAY_SPREAD, is_proportion=is_proportion)
        parts = {}
        if paths == ["programme.mortality"] and value:
            parts["programme.mortality_hiv"] = values["programme.mortality_hiv"] / value
        if sampled[0] < sampled[1]:
            found.append(Varied(tuple(paths), label, sampled, one_way, peak, parts))

    # A place's own figures are exact, unless they have a range.
    for group in ("setting", "programme") if request.from_today else ("setting",):
        for name, declared in getattr(request, group).declarations().items():
            if (path := f"{group}.{name}") in stated or path in plausible:
                add([path], _(declared.label))
    for group in ("parameters", "dalys"):
        for name, declared in getattr(request, group).declarations().items():
            add([f"{group}.{name}"], _(declared.label), declared)
    # How many people to screen is a decision, so only their prevalence is in doubt.
    for level, screened in request.case_finding.groups().items() if request.case_finding else ():
        label = _(screened.declarations()["relative_prevalence"].label)
        add([f"case_finding.{level}.relative_prevalence"], _(LEVEL_NAMES[level]) + " › " + label)
    for name in ("ill_percent", "deaths_prevented_percent", "risk_multiple"):
        if any(action.ages_protected for action in request.actions):
            add([f"case_finding.contacts.{name}"], _(Contacts.declarations()[name].label))
    for shared in _shared_properties(request, values):
        add(*shared)
    for item, name in request.item_names().items():
        add([f"costs.{item}"], _("Cost: %(item)s") % {"item": name})
    return found


def _shared_properties(
    request: Request, values: dict[str, float]
) -> Iterator[tuple[list[str], str, Declaration]]:
    """Yield the tests' properties to vary. Tests with the same value share one draw of it."""
    built_in, assays = request.tests.declarations(), request.assays
    test_names = {key: _(test.label) for key, test in built_in.items() if key in assays}
    test_names |= {test.key: test.name for test in request.custom_tests}
    sharing = defaultdict(list)
    for name in Assay.declarations():
        for key in test_names:
            if not isnan(value := values[f"tests.{key}.{name}"]):
                kind = name.removesuffix("_hiv")
                if key == SCREENING_XRAY and request.case_finding:
                    # It has ranges of its own, and one sensitivity whatever the smear.
                    kind = f"{key}.{kind.partition('_smear')[0]}"
                sharing[kind, value].append((key, name))
    for members in sharing.values():
        declared = Assay.declarations()[members[0][1]]
        names = list(dict.fromkeys(test_names[key] for key, _name in members))
        many = ngettext("%(count)d test", "%(count)d tests", len(names)) % {"count": len(names)}
        tests = joined(names, ", ") if len(names) <= 2 else many
        paths = [f"tests.{key}.{name}" for key, name in members]
        smears = {name.removesuffix("_hiv") for _key, name in members}
        label = _(declared.label) if len(smears) == 1 else _("Sensitivity")
        yield paths, label + " (" + tests + ")", declared


def stated_ranges(request: Request) -> dict[str, tuple[float, float]]:
    """Return the user's ranges by path, with WHO's for values that have none."""
    given = {
        f"setting.{name}": getattr(request.setting, name) for name in SettingRanges.model_fields
    }
    ranges = {}
    if isinstance(request, ProgrammeRequest):
        given["programme.mortality"] = request.programme.mortality
        if "programme.clinical_with_tb_percent" not in plausible_ranges(request):
            share = request.programme.clinical_with_tb_percent / 100
            low, high = spread(share, SAMPLED_SPREAD, is_proportion=True)
            ranges["programme.clinical_with_tb_percent"] = (100 * low, 100 * high)
    for path, value in given.items():
        name = path.partition(".")[2]
        if request.estimates and (published := request.estimates.range_around(name, value)):
            ranges[path] = published
    for group, name, stated in request.uncertainty.ranges() if request.uncertainty else ():
        ranges[f"{group}.{name}"] = (stated.low, stated.high)
    return ranges
