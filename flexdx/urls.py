from django.urls import path
from django.views.generic import TemplateView

from flexdx.comparison import views as comparison
from flexdx.pages import PAGES, QUESTIONS
from flexdx.places import views as places
from flexdx.runs import api, api_docs, health, result_views, views
from flexdx.web import plotly_js

handler400 = "flexdx.web.problems.bad_request"
handler403 = "flexdx.web.problems.forbidden"
handler404 = "flexdx.web.problems.not_found"
handler500 = "flexdx.web.problems.server_error"

urlpatterns = [
    *(path(page.path, views.form, {"model": name}, name=name) for name, page in PAGES.items()),
    path("places/template.<suffix>", places.template, name="places_template"),
    path(
        "questions/",
        TemplateView.as_view(
            template_name="questions/index.html", extra_context={"questions": QUESTIONS}
        ),
        name="questions",
    ),
    path("methods/", comparison.methods, name="methods"),
    path("runs/", views.own_runs, name="runs"),
    path("runs/side-by-side/", result_views.side_by_side, name="side_by_side"),
    path("runs/<uuid:run_id>/", result_views.run_page, name="run"),
    path("runs/<uuid:run_id>/brief/", result_views.brief, name="brief"),
    path("runs/<uuid:run_id>/download.<suffix>", result_views.download, name="download"),
    path("runs/<uuid:run_id>/status/", views.status, name="status"),
    path("runs/<uuid:run_id>/analysis/", views.analysis, name="analysis"),
    path("runs/<uuid:run_id>/cancel/", views.cancel, name="cancel"),
    path("runs/<uuid:run_id>/rename/", views.rename, name="rename"),
    path("runs/<uuid:run_id>/delete/", views.delete, name="delete"),
    path("runs/<uuid:run_id>/places/<int:index>/", places.one_place, name="place"),
    path("api/v1/runs", api.create_run),
    path("api/v1/runs/<uuid:run_id>", api.read_run, name="api_run"),
    path("api/v1/openapi.json", api_docs.schema, name="openapi"),
    path("api/v1/docs", api_docs.page, name="api_docs"),
    path("healthz", health.healthz),
    path(f"plotly-{plotly_js.VERSION}.js", plotly_js.serve, name="plotly_js"),
]
