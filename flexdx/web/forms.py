"""A form for any declared group of inputs.

What was typed is kept as text by dotted path, so it can always be shown again. The form only reads
the values, and the request's own validation judges them.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from flexdx.reading.numbers import NumberError, parse_number, write_number
from flexdx.web.declared import reading_rules, unit_text
from flexdx.web.fields import Field, Group
from flexdx.web.typed_numbers import WRITTEN_IN, for_address, for_reader, known_language
from models_engine.errors import InputError
from models_engine.inputs import MONEY, Declaration, Inputs
from models_engine.text import gettext

# Messages, by the path of the field that they are about.
Errors = dict[str, list[str]]


def as_texts(data: Any, prefix: str = "") -> dict[str, str]:
    """Return nested values as a form's texts, by dotted path."""
    if isinstance(data, Inputs):
        return as_texts(data.model_dump(), prefix)
    if isinstance(data, list) and all(isinstance(one, int | float) for one in data):
        return {prefix: ", ".join(map(write_number, data))}
    if isinstance(data, dict | list):
        pairs = data.items() if isinstance(data, dict) else enumerate(data)
        start = f"{prefix}." if prefix else ""
        return {p: t for name, value in pairs for p, t in as_texts(value, f"{start}{name}").items()}
    if isinstance(data, bool):
        return {prefix: str(data).lower()}
    return {prefix: write_number(data) if isinstance(data, int | float) else data or ""}


class Form:
    """Shows and reads the inputs of one request.

    An input with no text at all, not even a blank, takes its default.
    """

    # Inputs that the page does not ask for.
    omit: tuple[str, ...] = ("model", "from_who")

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        self.inputs = inputs
        self.texts = dict(texts)
        self.omit += omit
        self.errors: dict[str, list[str]] = {}
        # Where the page should open after a button changed the form.
        self.focus = ""
        self.message = ""

    @property
    def currency(self) -> str:
        declared = self.inputs.declarations().get("currency")
        return self.texts.get("currency", "").strip() or (declared.default if declared else "")

    @property
    def written_in(self) -> str:
        """Return the language of the page on which the numbers were typed. A link has none."""
        return known_language(self.texts.get(WRITTEN_IN, ""))

    def address_texts(self, names: Iterable[str]) -> dict[str, str]:
        """Return the named texts that are filled in, written to mean the same in any language."""
        texts = {name: self.texts.get(name, "").strip() for name in names}
        return {name: for_address(text, self.written_in) for name, text in texts.items() if text}

    def choices_for(self, path: str, declared: Declaration) -> Mapping[str, str]:
        if declared.kind is bool:
            return {"true": _("Yes"), "false": _("No")}
        return {value: gettext(label) for value, label in declared.choices.items()}

    def tree(self) -> Group:
        """Return the fields and groups to show, newly built from the texts and errors."""
        return self.tree_without(self.omit)

    def tree_without(self, omit: Collection[str]) -> Group:
        root = Group("", "", "", "group", [])
        self._fill(root, self.inputs, omit, {}, may_be_blank=False)
        return root

    def labels(self) -> dict[str, str]:
        """Return each field's label by path. A field in a list also has its item's name."""
        tree = self.tree()
        labels = {one.path: one.label for one in tree.fields()}
        lists = [child for child in tree if isinstance(child, Group) and child.kind == "list"]
        for item in (item for group in lists for item in group if isinstance(item, Group)):
            name = self.texts.get(f"{item.path}.name", "").strip() or item.label
            labels |= {one.path: f"{name} › {one.label}" for one in item.fields()}
        return labels

    def summary_of_errors(self) -> list[tuple[str, str, str]]:
        """Return each error's path, the label of its field if it has one, and its message."""
        labels = self.labels()
        return [
            (path, labels.get(path, ""), message)
            for path, messages in self.errors.items()
            for message in messages
        ]

    def data(self, errors: Errors) -> dict[str, Any]:
        """Return the values that can be read, and add a message to `errors` for each other one."""
        data: dict[str, Any] = self._read(self.tree(), errors)
        return data

    def parse(self) -> Any:
        """Return the validated inputs, or None with `errors` set."""
        data = self.data(self.errors)
        try:
            parsed = self.inputs.parse(data)
        except InputError as error:
            self.add_errors(error)
        return None if self.errors else parsed

    def parse_what_is_valid(self) -> Any:
        """Return the validated inputs, with the default in place of each that has an error."""
        self.parse()
        data = self.data({})
        return self.inputs.parse({k: v for k, v in data.items() if k not in self.errors})

    def add_errors(self, error: InputError) -> None:
        for path, messages in error.errors.items():
            self.errors.setdefault(path, messages)

    def press(self, action: str, argument: str) -> None:
        """Apply a button other than the main one, after which the form is shown again."""
        path, _dot, index = argument.rpartition(".")
        if action == "add":
            self.add_item(argument)
        elif action == "remove" and index.isdecimal():
            self.remove_item(path, int(index))

    def value_in(self, path: str, declared: Declaration) -> Any:
        """Return what is typed at a path, or None if it is blank or cannot be read."""
        with suppress(NumberError):
            if text := self.texts.get(path, "").strip():
                return self._read_text(text, declared)
        return None

    def is_at_default(self, field: Field) -> bool:
        """Return whether a field has no text, or has its default however that is written."""
        default = as_texts(field.default)[""]
        if self.texts.get(field.path, default).strip() == default:
            return True
        return bool(default) and self.value_in(field.path, field.declared) == field.default

    def text_for_reader(self, path: str, declared: Declaration) -> str:
        """Return the number typed at a path, as the page's language writes it."""
        return for_reader(self.texts.get(path, ""), **self._rules(declared))

    def indices(self, path: str) -> list[int]:
        item = re.compile(rf"{re.escape(path)}\.(\d{{1,3}})\.")
        return sorted({int(found[1]) for name in self.texts if (found := item.match(name))})

    def replace(self, path: str, data: Any) -> None:
        self.texts = {p: t for p, t in self.texts.items() if not p.startswith(f"{path}.")}
        self.texts |= as_texts(data, path)

    def add_item(self, path: str, data: Mapping[str, Any] | None = None) -> str:
        self.focus = f"{path}.{len(self.indices(path))}"
        self.texts |= as_texts({"added": "", **(data or {})}, self.focus)
        return self.focus

    def remove_item(self, path: str, index: int) -> None:
        kept = [
            {
                name.removeprefix(start): text
                for name, text in self.texts.items()
                if name.startswith(start := f"{path}.{n}.")
            }
            for n in self.indices(path)
            if n != index
        ]
        self.replace(path, kept)
        self.focus = path

    def _fill(
        self,
        group: Group,
        inputs: type[Inputs],
        omit: Collection[str],
        defaults: Mapping[str, Any],
        may_be_blank: bool,
        unit: str = "",
    ) -> None:
        for name, declared in inputs.declarations().items():
            path = f"{group.path}.{name}" if group.path else name
            if path in omit:
                continue
            # The ends of a range take the unit of what it is a range of.
            declared = declared if declared.unit or not unit else replace(declared, unit=unit)
            default = defaults.get(name, declared.default)
            errors = self.errors.get(path, [])
            if not declared.is_group:
                shown = "" if may_be_blank else as_texts(default)[""]
                shown_unit = "" if unit else unit_text(declared, self.currency)
                choices = self.choices_for(path, declared)
                text = self.texts.get(path, shown)
                if declared.is_number and not declared.is_list:
                    text = for_reader(text, **self._rules(declared))
                group.children[name] = Field(
                    path, declared, default, text, shown_unit, choices, errors, may_be_blank
                )
                continue
            child = Group(path, gettext(declared.label), gettext(declared.help), "group", errors)
            child.unit, child.is_optional = unit_text(declared, self.currency), declared.nullable
            group.children[name] = child
            if declared.is_list:
                self._fill_list(child, declared)
            else:
                blanks = may_be_blank or declared.nullable
                self._fill(child, declared.kind, omit, dict(default or {}), blanks, declared.unit)

    def _fill_list(self, group: Group, declared: Declaration) -> None:
        indices, most = self.indices(group.path), int(declared.limits["max_length"])
        group.kind, group.can_add = "list", len(indices) < most
        # One past the limit is kept, for validation to refuse.
        for n in indices[: most + 1]:
            path = f"{group.path}.{n}"
            item = Group(path, f"{group.label} ({n + 1})", "", "item", self.errors.get(path, []))
            group.children[str(n)] = item
            self._fill(item, declared.kind, self.omit, {}, may_be_blank=False)

    def _read(self, group: Group, errors: Errors) -> Any:
        if group.kind == "list":
            return [self._read(item, errors) for item in group if isinstance(item, Group)]
        data = {}
        for name, child in group.children.items():
            if isinstance(child, Group):
                if child.is_filled or not child.is_optional:
                    data[name] = self._read(child, errors)
            elif child.choices and child.text and child.text not in child.choices:
                errors[child.path] = [_("This is not, or is no longer, one of the choices.")]
            elif (text := child.text.strip()) or child.declared.is_list:
                try:
                    data[name] = self._read_text(text, child.declared)
                except NumberError as error:
                    errors[child.path] = [str(error)]
            elif child.is_optional:
                data[name] = None if child.declared.nullable else ""
            elif not child.may_be_blank:
                # A cleared price must not silently return as the default, in another currency.
                errors[child.path] = [_("This value is required.")]
        return data

    def _read_text(self, text: str, declared: Declaration) -> Any:
        if declared.is_list:
            # Only in a list of fractions can a comma with no space after it be a decimal mark.
            between = r"[;,\s%]+" if declared.kind is int else r",?[;\s%]+"
            one = replace(declared, is_list=False)
            return [self._read_text(part, one) for part in re.split(between, text) if part]
        return parse_number(text, **self._rules(declared)) if declared.is_number else text

    def _rules(self, declared: Declaration) -> dict[str, Any]:
        rules = reading_rules(declared) | {"currency": self.currency, "language": self.written_in}
        if declared.unit == MONEY and (rate := self.texts.get("exchange_rate")):
            with suppress(NumberError):
                rules["exchange_rate"] = parse_number(rate, language=self.written_in)
        return rules


def money_paths(inputs: type[Inputs]) -> list[str]:
    """Return the paths of the inputs that are sums of money."""
    return [field.path for field in Form(inputs, {}).tree().fields() if field.is_money]
