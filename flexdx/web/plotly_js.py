"""Serves plotly.js from the installed package, under a name that never goes stale.

WhiteNoise compresses only collected files, so it would send 4.8 MB in place of 1.5 MB.
"""

from importlib.metadata import version

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control, cache_page
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe
from plotly.offline import get_plotlyjs

VERSION = version("plotly")


@require_safe
@cache_page(365 * 24 * 3600)
@cache_control(public=True, immutable=True)
@gzip_page
def serve(request: HttpRequest) -> HttpResponse:
    return HttpResponse(get_plotlyjs(), "text/javascript; charset=utf-8")
