from django.urls import path

from flexdx.runs import (
    api,
    api_docs,
    download_views,
    health,
    result_views,
    side_by_side_view,
    views,
)

urlpatterns = [
    path("runs/", views.own_runs, name="runs"),
    path("runs/side-by-side/", side_by_side_view.side_by_side, name="side_by_side"),
    path("runs/<uuid:run_id>/", result_views.run_page, name="run"),
    path("runs/<uuid:run_id>/brief/", result_views.brief, name="brief"),
    path("runs/<uuid:run_id>/download.<suffix>", download_views.download, name="download"),
    path("runs/<uuid:run_id>/plan.xlsx", download_views.plan_workbook, name="plan_workbook"),
    path(
        "runs/<uuid:run_id>/files/<uuid:download_id>/",
        download_views.progress,
        name="download_progress",
    ),
    path("runs/<uuid:run_id>/status/", views.status, name="status"),
    path("runs/<uuid:run_id>/analysis/", views.analysis, name="analysis"),
    path("runs/<uuid:run_id>/again/", views.run_again, name="run_again"),
    path("runs/<uuid:run_id>/cancel/", views.cancel, name="cancel"),
    path("runs/<uuid:run_id>/rename/", views.rename, name="rename"),
    path("runs/<uuid:run_id>/delete/", views.delete, name="delete"),
    path(
        "runs/<uuid:run_id>/answer/panel/",
        result_views.run_page,
        {"tab": "answer", "template": "advice/panel.html"},
        name="answer_panel",
    ),
    path("runs/<uuid:run_id>/<slug:tab>/", result_views.run_page, name="run_tab"),
    path("api/v1/runs", api.create_run),
    path("api/v1/runs/<uuid:run_id>", api.one_run, name="api_run"),
    path("api/v1/runs/<uuid:run_id>/cancel", api.cancel_run),
    path("api/v1/runs/<uuid:run_id>/plan", api.read_plan, name="api_plan"),
    path("api/v1/openapi.json", api_docs.schema, name="openapi"),
    path("api/v1/docs", api_docs.page, name="api_docs"),
    path("healthz", health.healthz),
]
