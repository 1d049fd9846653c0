from django.urls import include, path
from django.views.generic import TemplateView

from flexdx.comparison.views import methods
from flexdx.pages import PAGES, QUESTIONS
from flexdx.runs import views
from flexdx.web import plotly_js

handler400 = "flexdx.web.error_pages.bad_request"
handler403 = "flexdx.web.error_pages.forbidden"
handler404 = "flexdx.web.error_pages.not_found"
handler500 = "flexdx.web.error_pages.server_error"

urlpatterns = [
    *(path(page.path, views.form, {"model": name}, name=name) for name, page in PAGES.items()),
    path(
        "questions/",
        TemplateView.as_view(
            template_name="questions/index.html", extra_context={"questions": QUESTIONS}
        ),
        name="questions",
    ),
    path("methods/", methods, name="methods"),
    path("", include("flexdx.places.urls")),
    path("", include("flexdx.runs.urls")),
    path(f"plotly-{plotly_js.VERSION}.js", plotly_js.serve, name="plotly_js"),
]
