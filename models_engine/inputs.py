"""Declares inputs once. Forms, the API schema, sampling and workbooks read these declarations."""

import types
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Self, Union, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from models_engine.errors import InputError
from models_engine.text import Text, clean_text, gettext_noop, plain_number
from models_engine.text import gettext as _

REQUIRED: Any = ...
# True while a stored run is read. It was checked when it was made.
is_stored = ContextVar("is_stored", default=False)

PER_YEAR = gettext_noop("per year")
PERCENT = "%"
SHARE = gettext_noop("share, 0 to 1")
YEARS = gettext_noop("years")
DAYS = gettext_noop("days")
PER_100K = gettext_noop("per 100,000 a year")
PEOPLE = gettext_noop("people")
TIMES = gettext_noop("times")
# Pages replace this unit with the request's currency label.
MONEY = gettext_noop("currency")


def declare(
    default: Any,
    label: str,
    help: str = "",
    *,
    unit: str = "",
    source: str = "",
    choices: Mapping[str, str] | None = None,
    **limits: Any,
) -> Any:
    """An input: a number, text, choice, group or list of groups.

    `limits` are Pydantic's (`ge`, `gt`, `le`, `lt`, `min_length`, `max_length`, `pattern`).
    `choices` gives the label of each value of a `Literal`.
    """
    extra = {"unit": unit, "source": source, "choices": dict(choices or {})}
    shown: dict[str, Any] = {f"x-{key}": value for key, value in extra.items() if value}
    return Field(default, title=label, description=help, json_schema_extra=shown, **limits)


def share(default: Any, label: str, help: str, *, source: str = "") -> Any:
    return declare(default, label, help, unit=SHARE, source=source, ge=0, le=1)


def percentage(default: Any, label: str, help: str, *, source: str = "", le: float = 100) -> Any:
    return declare(default, label, help, unit=PERCENT, source=source, ge=0, le=le)


@dataclass(frozen=True)
class Declaration:
    """What was declared about one input. Texts are untranslated."""

    kind: Any  # float, int, str, bool, a Literal, or a subclass of Inputs
    is_list: bool
    required: bool
    nullable: bool
    default: Any
    label: str
    help: str
    unit: str
    source: str
    choices: Mapping[str, str] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_group(self) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, Inputs)

    @property
    def is_number(self) -> bool:
        return self.kind in (int, float)

    @property
    def bounds(self) -> tuple[float, float]:
        return (
            self.limits.get("ge", self.limits.get("gt", float("-inf"))),
            self.limits.get("le", self.limits.get("lt", float("inf"))),
        )


def _read_declaration(info: FieldInfo) -> Declaration:
    kind: Any = info.annotation
    is_list = False
    while get_origin(kind) in (Union, types.UnionType, list, Annotated):
        is_list = is_list or get_origin(kind) is list
        kind = next(arg for arg in get_args(kind) if arg is not type(None))
    extra: dict[str, Any] = (
        info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}
    )
    return Declaration(
        kind=kind,
        is_list=is_list,
        required=info.is_required(),
        nullable=type(None) in get_args(info.annotation),
        default=None if info.is_required() else info.default,
        label=info.title or "",
        help=info.description or "",
        unit=extra.get("x-unit", ""),
        source=extra.get("x-source", ""),
        choices=extra.get("x-choices", {}),
        limits={
            name: getattr(limit, name)
            for limit in info.metadata
            for name in ("ge", "gt", "le", "lt", "min_length", "max_length")
            if hasattr(limit, name)
        },
    )


_declarations: dict[type, dict[str, Declaration]] = {}


class Inputs(BaseModel):
    """A group of inputs. A validator may raise InputError with paths relative to its group."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)
    # For a whole request: the last release that changed the figures which it gives.
    revised_in: ClassVar[tuple[int, ...]] = (1, 0, 0)

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        if cls not in _declarations:
            _declarations[cls] = {
                name: _read_declaration(info) for name, info in cls.model_fields.items()
            }
        return _declarations[cls]

    @classmethod
    def parse(cls, data: Any) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _plain_errors(error) from None

    @field_validator("*", mode="before")
    @classmethod
    def _prepare(cls, value: Any, info: ValidationInfo) -> Any:
        declared = cls.declarations()[str(info.field_name)]
        if declared.is_number and isinstance(value, bool):
            raise ValueError(_("Enter a number."))
        if declared.kind is str and isinstance(value, str) and not isinstance(value, Text):
            return clean_text(value)
        if isinstance(declared.default, Inputs) and isinstance(value, dict):
            # Overriding one value of a group keeps that group's own defaults for the rest.
            return declared.default.model_dump(exclude_unset=True) | value
        return value


def _plain_errors(error: ValidationError) -> InputError:
    errors: dict[str, list[str]] = {}
    for detail in error.errors():
        path = [clean_text(str(step))[:80] for step in detail["loc"]]
        cause = detail.get("ctx", {}).get("error")
        nested = cause.errors if isinstance(cause, InputError) else {"": [_plain_message(detail)]}
        for name, messages in nested.items():
            full_path = ".".join([*path, name] if name else path) or "request"
            errors.setdefault(full_path, []).extend(messages)
    return InputError(errors)


def _plain_message(detail: ErrorDetails) -> str:
    context = {
        name: plain_number(value, 10) if isinstance(value, int | float) else value
        for name, value in detail.get("ctx", {}).items()
    }
    if "expected" in context:  # Pydantic ends its list with an English word
        context["expected"] = context["expected"].replace(" or ", ", ")
    a_number = _("Enter a number.")
    a_whole_number = _("Enter a whole number.")
    a_group = _("Give an object with named values.")
    template = {
        "missing": _("This value is required."),
        "extra_forbidden": _("There is no input with this name."),
        "finite_number": _("Enter a finite number."),
        "float_parsing": a_number,
        "float_type": a_number,
        "int_parsing": a_whole_number,
        "int_type": a_whole_number,
        "int_from_float": a_whole_number,
        "greater_than_equal": _("Must be %(ge)s or more."),
        "greater_than": _("Must be more than %(gt)s."),
        "less_than_equal": _("Must be %(le)s or less."),
        "less_than": _("Must be less than %(lt)s."),
        "literal_error": _("Choose one of: %(expected)s."),
        "string_too_long": _("Use at most %(max_length)s characters."),
        "string_too_short": _("This value is required."),
        "too_long": _("Give at most %(max_length)s entries."),
        "too_short": _("Give at least %(min_length)s entries."),
        "model_type": a_group,
        "dict_type": a_group,
    }.get(detail["type"])
    if detail["type"] == "value_error":
        return str(context["error"])
    return template % context if template else f"{detail['msg']}."


_FILLED_IN = gettext_noop("Filled in from the country; there is no need to give it.")


class WhoFigure(Inputs):
    """What a country filled in for one input. It has no value if the user was asked for it."""

    path: str = declare(REQUIRED, gettext_noop("Name in requests"), _FILLED_IN, max_length=120)
    value: float | None = declare(None, gettext_noop("Value"), _FILLED_IN, ge=-1e12, le=1e12)
    year: int = declare(REQUIRED, gettext_noop("Year"), _FILLED_IN, ge=0, le=9999)


def from_who_input() -> Any:
    return declare(None, gettext_noop("WHO estimates"), _FILLED_IN, max_length=100)


def name_input() -> Any:
    return declare(
        "",
        gettext_noop("Name"),
        gettext_noop("Shown on the result and in downloads."),
        max_length=120,
    )


def currency_input() -> Any:
    return declare(
        "US$",
        gettext_noop("Currency"),
        gettext_noop("A label only: nothing is converted, so give every cost in this currency."),
        min_length=1,
        max_length=12,
    )
