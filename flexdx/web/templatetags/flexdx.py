"""The tags and filters that every template can use."""

from typing import Any

from django import template
from django.conf import settings
from django.templatetags.static import static
from django.utils.html import format_html

from flexdx.web import formats, languages
from flexdx.web.field_html import field_html
from flexdx.web.fields import Field, Group
from flexdx.web.middleware import too_large_message
from flexdx.web.typed_numbers import WRITTEN_IN
from models_engine.version import __version__

register = template.Library()
register.filter("number", formats.number)
register.filter("count", formats.count)
register.filter("long_date", formats.date)
register.filter("moment", formats.moment)
register.filter("labelled", formats.labelled)


@register.simple_tag
def asset(name: str) -> str:
    return static(f"flexdx/{name}")


@register.simple_tag
def version() -> str:
    return __version__


@register.simple_tag
def upload_limit() -> dict[str, str]:
    limit = settings.MAX_UPLOAD_BYTES
    return {"bytes": str(limit), "message": too_large_message(limit)}


@register.filter
def holds(path: str, inner: str) -> bool:
    """Return whether the dotted path `inner` is this one or lies within it."""
    return bool(inner) and f"{inner}.".startswith(f"{path}.")


@register.simple_tag(takes_context=True, name="field_html")
def field_in_context(context: Any, field: Field, **given: bool) -> str:
    """Draw a field, with the options that are given to the tag or are in the context."""
    flags = {name: bool(context.get(name)) for name in ("main", "compact", "plain")} | given
    form_id = context.get("form_id") or ""
    return field_html(field, **flags, in_item=context.get("item") is not None, form_id=form_id)


@register.filter
def take(tree: Group, paths: str) -> list[Field | Group]:
    """Remove these fields from a form's tree and return them, so that the rest can follow."""
    return [found for path in paths.split() if (found := tree.take(path))]


@register.simple_block_tag
def rendered(content: str) -> str:
    return content


@register.simple_tag(takes_context=True)
def typed_form(context: Any, form_id: str = "") -> str:
    """Mark a form as one with typed numbers. The language switch sends the first with an id."""
    request = context.request
    if form_id and not hasattr(request, "typed_form"):
        request.typed_form = form_id
    field = '<input type="hidden" name="{}" value="{}">'
    return format_html(field, WRITTEN_IN, languages.typing_language(request))


@register.inclusion_tag("parts/languages.html", takes_context=True)
def language_switch(context: Any) -> dict[str, Any]:
    request = context.request
    return {"choices": languages.choices(request), "form": getattr(request, "typed_form", None)}
