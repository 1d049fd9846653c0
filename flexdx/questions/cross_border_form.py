"""The cross-border form keeps routes with their regions, and the example out of a user's border."""

from typing import Any

from django.utils.translation import gettext as _

from flexdx.questions.page import QuestionForm
from flexdx.web.fields import Group
from flexdx.web.forms import Errors, as_texts
from models_engine.cross_border import defaults
from models_engine.cross_border.request import CrossBorderRequest
from models_engine.cross_border.sections import Region, Route
from models_engine.text import english_name

# A hidden field that is set while the form holds the example, whose travel may be left blank.
_IS_EXAMPLE = "is_example"
_EXAMPLE_NAMES = [region.name for region in defaults.EXAMPLE_REGIONS]
# The inputs of each list that hold a region's number.
_REGION_NUMBERS = {"travel": ("home", "destination"), "scenarios": ("home", "place")}
_NUMBER, _TRIPS = (Route.declarations()[name] for name in ("home", "trips_per_resident"))


def texts_from(request: CrossBorderRequest) -> dict[str, str]:
    """Return a request's texts. What was assumed for a user's own regions is written out."""
    texts = as_texts(request)
    if request.name == request.name_from_regions:
        texts["name"] = ""
    if [english_name(region.name) for region in request.regions[:2]] == _EXAMPLE_NAMES:
        return texts | {_IS_EXAMPLE: "true"}
    filled = request.filled()
    profiles = {f"regions.{n}.profile": region.profile for n, region in enumerate(filled.regions)}
    return texts | profiles | as_texts(filled.travel, "travel")


class CrossBorderForm(QuestionForm):
    def tree(self) -> Group:
        tree = super().tree()
        tree.hidden[_IS_EXAMPLE] = self.texts.get(_IS_EXAMPLE, "")
        for field in tree.group("travel").fields():
            if field.declared is _TRIPS and not self.texts.get(_IS_EXAMPLE):
                if not field.text.strip():
                    field.origin, field.needs_check = _("Enter your own figure."), True
                elif self._is_examples_trips(field.path):
                    field.origin = _("The number of trips is assumed from the Torres Strait.")
                    field.needs_check = True
        return tree

    def press(self, action: str, argument: str) -> None:
        if (action, argument) == ("add", "travel") and not self.indices("travel"):
            self._add_first_routes()
            self.focus = "travel"
        else:
            super().press(action, argument)

    def data(self, errors: Errors) -> dict[str, Any]:
        names = [english_name(self.texts.get(f"regions.{n}.name", "").strip()) for n in (0, 1)]
        if self.texts.get(_IS_EXAMPLE) and names != _EXAMPLE_NAMES:
            self.clear_example()
        if self.texts.get(_IS_EXAMPLE):
            return super().data(errors)
        self._add_first_routes()
        for path in self._trips_paths():
            if not self.texts.get(path, "").strip():
                errors[path] = [_("Enter the trips across your own border.")]
        data = super().data(errors)
        for region in data["regions"]:
            # Otherwise region 2 would be given Australia's care, whatever its incidence.
            if region.get("profile") == "automatic":
                region["profile"] = defaults.profile_for_incidence(region.get("incidence", 0))
        return data

    def clear_example(self) -> None:
        """Empty whatever is still the example's, so that the form asks for the user's own."""
        self._add_first_routes()
        self.texts |= {path: "" for path in self._trips_paths() if self._is_examples_trips(path)}
        if not self.texts.pop(_IS_EXAMPLE, ""):
            return
        for n, example in enumerate(defaults.EXAMPLE_REGIONS):
            left = [
                name
                for name, declared in Region.declarations().items()
                if name in example.model_fields_set
                and english_name(self.value_in(f"regions.{n}.{name}", declared))
                == getattr(example, name)
            ]
            # A place of the user's own may well have the same incidence.
            if left != ["incidence"]:
                self.texts |= {f"regions.{n}.{name}": "" for name in left}
        if self.texts.get("calibration_year") == str(defaults.PAPER_CALIBRATION_YEAR):
            self.texts["calibration_year"] = ""
        self.message = _("The example's figures have been cleared. Enter those of your own border.")

    def remove_item(self, path: str, index: int) -> None:
        if path == "regions" and index in self.indices(path):
            self._write_out_care()
            self._forget_region(index + 1)
            if index < len(_EXAMPLE_NAMES):
                self.texts.pop(_IS_EXAMPLE, None)
        super().remove_item(path, index)

    def _forget_region(self, number: int) -> None:
        """Remove the routes and scenario rows that name a region, and renumber the later ones."""
        for path, names in _REGION_NUMBERS.items():
            for n in reversed(self.indices(path)):
                named = {p: self.value_in(p, _NUMBER) for p in (f"{path}.{n}.{x}" for x in names)}
                self.texts |= {p: str(int(v) - 1) for p, v in named.items() if v and v > number}
                if number in named.values():
                    self.remove_item(path, n)
                    self.message = _("The region's routes and scenario rows were removed with it.")

    def _write_out_care(self) -> None:
        """Replace automatic care, which depends on the regions' order, with what it means now."""
        for n in self.indices("travel"):
            if self.texts.get(f"travel.{n}.care", "automatic") == "automatic":
                ends = (
                    self.value_in(f"travel.{n}.{x}", _NUMBER) for x in _REGION_NUMBERS["travel"]
                )
                self.texts[f"travel.{n}.care"] = defaults.automatic_care(*ends)

    def _add_first_routes(self) -> None:
        """Give a form with no routes one each way between region 1 and every other."""
        if not self.indices("travel"):
            routes = defaults.assumed_routes(max(len(self.indices("regions")), 2))
            self.replace("travel", [route.model_dump(exclude_unset=True) for route in routes])

    def _trips_paths(self) -> list[str]:
        return [f"travel.{n}.trips_per_resident" for n in self.indices("travel")]

    def _is_examples_trips(self, path: str) -> bool:
        return self.value_in(path, _TRIPS) in defaults.PAPER_TRIPS.values()
