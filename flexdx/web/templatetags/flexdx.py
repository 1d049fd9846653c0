from django import template
from django.conf import settings
from django.templatetags.static import static

from flexdx.web.middleware import too_large_message
from models_engine.version import __version__

register = template.Library()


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
    """Whether the dotted path `inner` is this one or lies within it."""
    return bool(inner) and f"{inner}.".startswith(f"{path}.")
