"""Reports whether the database and the broker can be reached, and whether the disk has room."""

from django.conf import settings
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from flexdx import disk
from flexdx.runs import broker
from flexdx.runs.models import Step


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    report = {"database": "ok", "broker": "ok" if settings.BROKER_URL else "in-process"}
    try:
        Step.objects.exists()
    except DatabaseError:
        report["database"] = "down"
    if settings.BROKER_URL and broker.waiting_messages(broker.QUICK) is None:
        report["broker"] = "down"
    if not disk.has_room():
        report["disk"] = "full"
    return JsonResponse(report, status=503 if {"down", "full"} & {*report.values()} else 200)
