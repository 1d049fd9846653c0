"""The HTML of one field.

A form has dozens of fields, and a template takes several times as long as this to draw each.
"""

from collections.abc import Iterable
from html import escape

from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from flexdx.web.fields import Field


def field_html(
    field: Field, *, main: bool, compact: bool, plain: bool, in_item: bool, form_id: str
) -> SafeString:
    """Return a field's label, box and notes. templates/parts/field.html explains the options."""
    label, optional = escape(field.label), _("optional")
    if field.is_optional and not (compact or main):
        label += f' <span class="muted">({escape(optional)})</span>'
    about = [_tag("p", escape(error), {"class": "error"}) for error in field.errors]
    if origin := field.origin or (main and field.is_optional and optional.capitalize()):
        about.append(_tag("p", escape(origin), {"id": f"{field.path}-origin", "class": "origin"}))
    if not compact and (help := _help(field, with_basis=not (main or plain))):
        about.append(_tag("p", escape(help), {"class": "help"}))
    is_needed = field.needs_check or (in_item and field.lacks_values)
    state = " invalid" if field.errors else " needed" if is_needed else ""
    parts = (
        _tag("label", label, {"for": field.path}),
        _control(field, form_id),
        _tag("div", "\n".join(about), {"id": f"{field.path}-about"}),
    )
    classes = f"field{state}{' main' if main else ''}"
    return mark_safe(_tag("div", "\n".join(parts), {"class": classes}))


def options_html(options: Iterable[tuple[str, str]], chosen: str | None = None) -> SafeString:
    return mark_safe(
        "".join(
            f'<option value="{escape(value)}"{" selected" * (value == chosen)}>'
            f"{escape(str(label))}</option>"
            for value, label in options
        )
    )


def _control(field: Field, form_id: str) -> str:
    shared = {
        "id": field.path,
        "name": field.path,
        "aria-describedby": f"{field.path}-about",
        "aria-invalid": "true" if field.errors else "",
        "form": form_id,
    }
    if field.choices:
        menu = _tag("select", options_html(field.options, field.text), shared)
        return f'<div class="control">{menu}</div>'
    declared, units, unit = field.declared, field.unit_menu, ""
    # A phone's number pad has no minus sign and no space.
    has_number_pad = declared.is_number and not declared.is_list and declared.bounds[0] >= 0
    box = shared | {
        "autocomplete": "off",
        "placeholder": field.placeholder,
        "inputmode": "decimal" if has_number_pad else "",
        "aria-description": "" if units else field.unit,
    }
    if units:
        named = {"name": units.name, "aria-label": _("Unit"), "aria-description": field.label}
        choices = options_html(units.options.items(), units.chosen)
        unit = _tag("select", choices, {"class": "unit"} | named)
    elif field.unit:
        unit = f'<span class="unit"{" data-currency" * field.is_money}>{escape(field.unit)}</span>'
    box_html = f'<input{_attributes(box)} value="{escape(field.input_text)}">'
    return f'<div class="control box">{box_html}{unit}</div>'


def _help(field: Field, *, with_basis: bool) -> str:
    sentences = [field.help]
    if with_basis and not field.origin and (default := field.default_text):
        sentences.append(_("Default: %(value)s.") % {"value": default})
    if with_basis and field.declared.source:
        sentences.append(_("Source: %(source)s.") % {"source": field.source})
    return " ".join(filter(None, sentences))


def _tag(name: str, inner_html: str, attributes: dict[str, str]) -> str:
    return f"<{name}{_attributes(attributes)}>{inner_html}</{name}>"


def _attributes(attributes: dict[str, str]) -> str:
    return "".join(f' {name}="{escape(value)}"' for name, value in attributes.items() if value)
