"""A cross-border request, its defaults, and the checks that span several inputs."""

from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import model_validator

from models_engine.cross_border import defaults
from models_engine.cross_border.groups import DAYS_A_YEAR, Groups, build_groups, sampled_cells
from models_engine.cross_border.parameters import PAPER, Parameters
from models_engine.cross_border.sections import MAX_REGIONS, Change, Region, Route, Sensitivity
from models_engine.errors import InputError
from models_engine.inputs import declare, is_stored
from models_engine.published import QuestionRequest
from models_engine.text import BETWEEN_NAMES, english_name, gettext_noop, plain_number
from models_engine.text import gettext as _

Problems = Iterator[tuple[str, str]]


class CrossBorderRequest(QuestionRequest):
    model: Literal["cross_border"] = "cross_border"
    regions: list[Region] = declare(
        defaults.EXAMPLE_REGIONS,
        gettext_noop("Regions"),
        gettext_noop("The areas between which people travel. Put the one with most TB first."),
        min_length=2,
        max_length=MAX_REGIONS,
    )
    travel: list[Route] | None = declare(
        None,
        gettext_noop("Travel"),
        gettext_noop("One route for each direction. The example has the Torres Strait's."),
        max_length=MAX_REGIONS * (MAX_REGIONS - 1),
    )
    calibration_year: int = PAPER.declare(
        defaults.PAPER_CALIBRATION_YEAR,
        gettext_noop("Year of your figures"),
        gettext_noop("The year that your incidence and case-finding figures describe."),
        ge=1950,
        le=2100,
    )
    start_year: int = PAPER.declare(
        1950,
        gettext_noop("First year shown"),
        gettext_noop("Charts and running totals begin in this year."),
        ge=1800,
        le=2100,
    )
    end_year: int | None = declare(
        None,
        gettext_noop("Last year shown"),
        gettext_noop("If blank, 25 years after the year of your figures."),
        ge=1951,
        le=2150,
    )
    scenarios: list[Change] = declare(
        defaults.EXAMPLE_SCENARIOS,
        gettext_noop("Scenarios"),
        gettext_noop("Changes to compare with carrying on as before."),
        max_length=30,
    )
    sensitivity: Sensitivity | None = declare(
        None,
        gettext_noop("Which inputs matter most"),
        gettext_noop("Varies every input at once to find those that matter most."),
    )

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate a request. A new one with no name is named for its regions."""
        request = super().parse(data)
        if request.name or is_stored.get():
            return request
        return request.model_copy(update={"name": request.name_from_regions})

    @property
    def last_year(self) -> int:
        return self.end_year or self.calibration_year + defaults.YEARS_TO_END

    @property
    def name_from_regions(self) -> str:
        names = (english_name(region.name) for region in self.regions if region.name)
        return BETWEEN_NAMES.join(names)[
            : int(self.declarations()["name"].limits["max_length"])
        ].strip()

    def start_of(self, change: Change) -> int:
        usual = min(self.calibration_year + defaults.YEARS_TO_SCENARIOS, self.last_year - 1)
        return change.start_year or usual

    def filled(self) -> Self:
        """This request with every default written out."""
        regions = [
            defaults.fill_region(region, number, self.calibration_year)
            for number, region in enumerate(self.regions, 1)
        ]
        routes = defaults.assumed_routes(len(regions)) if self.travel is None else self.travel
        return self.model_copy(
            update={
                "name": self.name or self.model_copy(update={"regions": regions}).name_from_regions,
                "regions": regions,
                "travel": [defaults.fill_route(route, regions) for route in routes],
                "end_year": self.last_year,
                "scenarios": [
                    change.model_copy(update={"start_year": self.start_of(change)})
                    for change in self.scenarios
                ],
            }
        )

    def used_routes(self) -> list[Route]:
        return [route for route in self.filled().travel or [] if route.trips_per_resident]

    def groups(self) -> Groups:
        return build_groups(self.filled().regions, self.used_routes(), self.calibration_year)

    def scenario_rows(self) -> dict[str, list[tuple[int, Change]]]:
        """Each scenario's rows, with their positions in the list, in the order that they act."""
        scenarios: dict[str, list[tuple[int, Change]]] = {row.name: [] for row in self.scenarios}
        for index, row in sorted(enumerate(self.scenarios), key=lambda it: self.start_of(it[1])):
            scenarios[row.name].append((index, row))
        return scenarios

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        # Each check relies on those before it having passed.
        for check in (_numbering_problems, _year_problems, _scenario_problems, _sample_problems):
            if problems := dict(check(self)):
                raise InputError(problems)
        return self


def _numbering_problems(request: CrossBorderRequest) -> Problems:
    count = len(request.regions)
    unknown = _("Give a region's number, from 1 to %(count)s.") % {"count": count}
    seen = set()
    for index, route in enumerate(request.travel or []):
        for end in ("home", "destination"):
            if getattr(route, end) > count:
                yield f"travel.{index}.{end}", unknown
        if route.home == route.destination:
            yield f"travel.{index}.destination", _("A trip must lead to another region.")
        elif (route.home, route.destination) in seen:
            yield f"travel.{index}.destination", _("This route is already in the list.")
        seen.add((route.home, route.destination))
    for index, change in enumerate(request.scenarios):
        for end in ("home", "place"):
            if (getattr(change, end) or 1) > count:
                yield f"scenarios.{index}.{end}", unknown
        if change.parameter == "transmission_rate" and change.home:
            yield (
                f"scenarios.{index}.home",
                _("Leave this blank: a transmission rate applies to everyone in a place."),
            )
        is_travel = change.parameter in ("trips_per_resident", "stay_days")
        if is_travel and change.home and change.home == change.place:
            yield f"scenarios.{index}.place", _("A trip must lead to another region.")


def _year_problems(request: CrossBorderRequest) -> Problems:
    calibration = {"year": request.calibration_year}
    if request.start_year > request.calibration_year:
        yield "start_year", _("Must not be after the year of your figures, %(year)s.") % calibration
    if request.last_year <= request.calibration_year:
        yield "end_year", _("Must be after the year of your figures, %(year)s.") % calibration
    filled = request.filled()
    holders = {
        "regions": [region.parameters for region in filled.regions],
        "travel": [route.parameters or Parameters() for route in filled.travel or []],
    }
    for section, listed in holders.items():
        for index, parameters in enumerate(listed):
            if (began := parameters.programme_start_year or 0) >= request.calibration_year:
                yield (
                    f"{section}.{index}.parameters.programme_start_year",
                    _("Must be before the year of your figures, %(year)s, but is %(began)s.")
                    % (calibration | {"began": began}),
                )
    for index, change in enumerate(request.scenarios):
        if change.start_year and not request.start_year <= change.start_year < request.last_year:
            yield (
                f"scenarios.{index}.start_year",
                _("Choose a year from %(first)s to %(last)s.")
                % {"first": request.start_year, "last": request.last_year - 1},
            )


def _scenario_problems(request: CrossBorderRequest) -> Problems:
    baseline = request.groups()
    for rows in request.scenario_rows().values():
        groups = baseline
        for index, change in rows:
            if problem := _multiplier_problem(groups, change):
                yield f"scenarios.{index}.multiplier", problem
                break
            groups = groups.after(change)


def _multiplier_problem(groups: Groups, change: Change) -> str | None:
    chosen = groups.chosen_by(change)
    if change.parameter == "transmission_rate":
        # Before calibration these rates hold the product of the multipliers so far.
        now, low, high = groups.transmission[groups.place[chosen]], 0.0, 1000.0
    elif change.parameter == "stay_days":
        # Wider than a route's own bounds, so that the example scenario suits every route.
        now, low, high = DAYS_A_YEAR / groups.column("return_rate")[chosen], 0.001, 100_000.0
    else:
        now = groups.column(change.parameter)[chosen]
        low, high = (Parameters.declarations() | Route.declarations())[change.parameter].bounds
        if change.parameter == "detection_rate":
            high *= 2  # The example scenario doubles it, which must suit every region.
    for value in now * change.multiplier:
        if not low <= value <= high * (1 + 1e-12):
            return _(
                "This takes the value to %(value)s, but it must stay between %(low)s and %(high)s."
            ) % {
                "value": plain_number(value, 6),
                "low": plain_number(low),
                "high": plain_number(high),
            }
    return None


def _sample_problems(request: CrossBorderRequest) -> Problems:
    if request.sensitivity:
        inputs = len(request.regions) + int(sampled_cells(request.groups()).sum())
        if request.sensitivity.samples <= inputs + 2:
            yield (
                "sensitivity.samples",
                _("With this many inputs to vary, this must be more than %(least)s.")
                % {"least": plain_number(inputs + 2)},
            )
