"""The fields and groups of a form, as a page shows them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flexdx.reading.numbers import show_number
from flexdx.web.declared import reading_rules
from flexdx.web.typed_numbers import for_input
from models_engine.inputs import MONEY, Declaration
from models_engine.text import gettext


class UnitMenu(NamedTuple):
    """A choice of unit inside a field's box."""

    name: str
    options: Mapping[str, str]
    chosen: str


@dataclass
class Field:
    """One input as a page shows it."""

    path: str
    declared: Declaration
    default: Any
    text: str
    unit: str
    choices: Mapping[str, str]
    errors: list[str]
    # Within a group that may be left out, a blank stands for the default.
    may_be_blank: bool
    # Where the value shown comes from, such as "WHO, 2024".
    origin: str = ""
    needs_check: bool = False
    placeholder: str = ""
    unit_menu: "UnitMenu | None" = None

    kind = "field"

    @property
    def label(self) -> str:
        return gettext(self.declared.label)

    @property
    def help(self) -> str:
        return gettext(self.declared.help)

    @property
    def source(self) -> str:
        return gettext(self.declared.source).removesuffix(".")

    @property
    def is_optional(self) -> bool:
        return self.declared.nullable or self.default == ""

    @property
    def default_text(self) -> str:
        if not self.declared.is_number or self.declared.is_list or self.default is None:
            return ""
        return for_input(show_number(float(f"{self.default:.6g}")), **reading_rules(self.declared))

    @property
    def input_text(self) -> str:
        """Return the text for the page's input. Code reads `text`, which needs no language."""
        if not self.declared.is_number or self.declared.is_list:
            return self.text
        return for_input(self.text, **reading_rules(self.declared))

    @property
    def options(self) -> list[tuple[str, str]]:
        """Return the choices, with a blank if one is allowed, and any value no longer offered."""
        blank = self.is_optional or self.may_be_blank or not self.text
        options = ({"": "–"} if blank else {}) | dict(self.choices)
        return list((options | {self.text: options.get(self.text, self.text)}).items())

    @property
    def is_money(self) -> bool:
        return self.declared.unit == MONEY

    @property
    def has_errors(self) -> bool:
        return bool(self.errors)

    @property
    def lacks_values(self) -> bool:
        return not (self.text.strip() or self.is_optional or self.may_be_blank)


@dataclass
class Group:
    """A group of inputs, a list of groups, or one item of such a list."""

    path: str
    label: str
    help: str
    kind: str
    errors: list[str]
    children: dict[str, "Field | Group"] = field(default_factory=dict)
    unit: str = ""
    is_optional: bool = False
    can_add: bool = False
    # Texts that the page sends back without showing them.
    hidden: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> "Field | Group":
        return self.children[name]

    def __iter__(self) -> Iterator["Field | Group"]:
        return iter(self.children.values())

    def fields(self) -> Iterator[Field]:
        for child in self:
            yield from child.fields() if isinstance(child, Group) else [child]

    def group(self, name: str) -> "Group":
        child = self.children[name]
        assert isinstance(child, Group)
        return child

    def take(self, path: str) -> "Field | Group | None":
        """Remove and return the child with this name, or the descendant with this path."""
        for name, child in self.children.items():
            if path in (name, child.path):
                return self.children.pop(name)
        for child in self:
            if isinstance(child, Group) and any(one.path == path for one in child.fields()):
                return child.take(path)
        return None

    @property
    def has_errors(self) -> bool:
        return bool(self.errors) or any(child.has_errors for child in self)

    @property
    def lacks_values(self) -> bool:
        return any(child.lacks_values for child in self)

    @property
    def is_filled(self) -> bool:
        return any(one.text.strip() for one in self.fields())
