"""The request for a comparison of diagnostic strategies."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, cast

from pydantic import Discriminator, Tag, create_model, model_validator

from models_engine.diagnostics.inputs.estimates import Estimates
from models_engine.diagnostics.inputs.modern_tests import ProgrammeCosts
from models_engine.diagnostics.inputs.options import Options, ProgrammeOptions
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.setting import HIV_INPUTS, Setting
from models_engine.diagnostics.inputs.trend import country_trend_input, with_trend, within_limits
from models_engine.errors import InputError
from models_engine.inputs import REQUIRED, Inputs, declare
from models_engine.text import gettext, gettext_noop, plain_number

_ = gettext_noop


class Range(Inputs):
    low: float = declare(REQUIRED, _("Lowest"), ge=0)
    high: float = declare(REQUIRED, _("Highest"), ge=0)


def _ranges_of(group: type[Inputs], names: tuple[str, ...] = ()) -> Any:
    declared = group.declarations()
    fields: dict[str, Any] = {
        name: (Range | None, declare(None, declared[name].label, unit=declared[name].unit))
        for name in names or declared
    }
    return create_model(f"{group.__name__}Ranges", __base__=Inputs, **fields)


SettingRanges = _ranges_of(Setting, ("incidence", "mdr_percent", *HIV_INPUTS, "inh_percent"))
CostsRanges = _ranges_of(Costs)
ProgrammeCostsRanges = _ranges_of(ProgrammeCosts)
# Deaths with HIV move in proportion to all deaths.
ProgrammeRanges = _ranges_of(
    Programme, tuple(n for n in Programme.model_fields if n != "mortality_hiv")
)


class Uncertainty(Inputs):
    samples: int = declare(
        10_000,
        _("Number of model runs"),
        _("Each is the whole model, refitted with slightly different inputs."),
        ge=10,
        le=100_000,
    )
    seed: int = declare(1, _("Seed"), _("The same seed gives the same result."), ge=0, le=2**32 - 1)
    setting: SettingRanges = declare(SettingRanges(), _("Ranges for the setting"))  # type: ignore[valid-type]
    costs: CostsRanges = declare(CostsRanges(), _("Ranges for the unit costs"))  # type: ignore[valid-type]

    def ranges(self) -> Iterator[tuple[str, str, Range]]:
        """Yield the group, name and range of each input that the user gave a range for."""
        for group, ranges in self:
            for name, stated in ranges if isinstance(ranges, Inputs) else ():
                if stated:
                    yield group, name, stated


class ProgrammeUncertainty(Uncertainty):
    costs: ProgrammeCostsRanges = declare(ProgrammeCostsRanges(), _("Ranges for the unit costs"))  # type: ignore[valid-type]
    programme: ProgrammeRanges = declare(ProgrammeRanges(), _("Ranges for the programme"))  # type: ignore[valid-type]


class Request(Options):
    model: Literal["diagnostics"] = "diagnostics"
    setting: Setting = declare(REQUIRED, _("Setting"))
    country: str | None = declare(
        None,
        _("Country"),
        _("An ISO code such as KEN. Fills the setting from the loaded WHO estimates."),
        max_length=120,
    )
    estimates: Estimates | None = declare(
        None, _("WHO estimates"), _("Filled in from the country; there is no need to give it.")
    )
    follow_trend: bool = declare(
        False,
        _("Follow the country's recent trend"),
        _("Unless you give a yearly change, incidence goes on as in the last five years."),
    )
    country_trend_percent: float | None = country_trend_input()
    uncertainty: Uncertainty | None = declare(None, _("Uncertainty"))
    # The paths, with spaces between them, of figures to show as counts. It changes no result.
    typed_as_counts: str = declare("", _("Figures that were typed as counts"), max_length=400)

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate a request, as a ProgrammeRequest if it has a programme."""
        if cls.from_today or not isinstance(data, dict) or "programme" not in data:
            return super().parse(data)
        if data["programme"] is None:
            return super().parse({key: data[key] for key in data if key != "programme"})
        return cast(Self, ProgrammeRequest.parse(data))

    @property
    def name(self) -> str:
        return self.setting.name

    @property
    def country_trend(self) -> float | None:
        if self.follow_trend and self.estimates:
            return self.estimates.recent_trend()
        return self.country_trend_percent

    @property
    def follows_country_trend(self) -> bool:
        """Whether the setting's yearly change is the country's, and not one that was typed."""
        trend = self.country_trend
        return trend is not None and self.setting.incidence_change_percent == within_limits(trend)

    @model_validator(mode="after")
    def _fill_trend(self) -> Self:
        if self.follow_trend and not self.estimates:
            raise InputError({"follow_trend": gettext("Choose a country, whose trend to follow.")})
        # The request is frozen to its users, but is still being built here.
        vars(self)["setting"] = with_trend(self.setting, self.country_trend)
        return self

    @model_validator(mode="before")
    @classmethod
    def _fill_from_estimates(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if not data.get("estimates"):
            if data.get("country"):
                raise InputError({"country": gettext("No WHO estimates were given for it.")})
            return data
        try:
            return cls._filled_in(data, Estimates.parse(data["estimates"]))
        except InputError:
            return data  # reported under its own field

    @classmethod
    def _filled_in(cls, data: dict[str, Any], country: Estimates) -> dict[str, Any]:
        if not isinstance(given := data.get("setting", {}), dict):
            return data
        filled = country.setting_values()
        if given.get("hiv_percent") is not None:
            filled.pop("hiv_among_tb_percent", None)
        return data | {"setting": filled | given}

    @model_validator(mode="after")
    def _ranges_hold_their_values(self) -> Self:
        errors = {}
        for group, name, stated in self.uncertainty.ranges() if self.uncertainty else ():
            path = f"uncertainty.{group}.{name}"
            value = getattr(getattr(self, group), name)
            if value is None:
                errors[f"{path}.low"] = gettext("The setting has no such value to vary.")
                continue
            least, most = getattr(self, group).declarations()[name].bounds
            for end, (low, high) in {"low": (least, value), "high": (value, most)}.items():
                if not low <= getattr(stated, end) <= high:
                    errors[f"{path}.{end}"] = gettext(
                        "Must be between %(low)s and %(high)s, so that the range holds your value."
                    ) % {"low": plain_number(low, 10), "high": plain_number(high, 10)}
        if errors:
            raise InputError(errors)
        return self


class ProgrammeRequest(ProgrammeOptions, Request):
    programme: Programme = declare(REQUIRED, _("Today's programme"))
    uncertainty: ProgrammeUncertainty | None = declare(None, _("Uncertainty"))

    @classmethod
    def _filled_in(cls, data: dict[str, Any], country: Estimates) -> dict[str, Any]:
        data = super()._filled_in(data, country)
        if not isinstance(given := data.get("programme"), dict):
            return data
        filled = country.programme_values()
        if given.get("mortality", filled.get("mortality")) != filled.get("mortality"):
            filled.pop("mortality_hiv", None)  # it is a part of WHO's total, not of this one
        return country.fill_options(data) | {"programme": filled | given}

    @model_validator(mode="after")
    def _deaths_are_among_the_cases(self) -> Self:
        if (self.programme.mortality or 0) > self.setting.incidence:
            message = gettext("More people cannot die of TB than fall ill with it.")
            raise InputError({"programme.mortality": message})
        return self


def either_start(from_smear: type[Options], from_today: type[Options]) -> Any:
    """Return the type of a result's request, which has a programme or has none."""

    def start(data: Any) -> str:
        return (
            "today" if "programme" in (data if isinstance(data, dict) else vars(data)) else "smear"
        )

    starts: Any = Annotated[from_smear, Tag("smear")] | Annotated[from_today, Tag("today")]
    return Annotated[starts, Discriminator(start)]
