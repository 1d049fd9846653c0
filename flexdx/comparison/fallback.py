"""Going back to smear: the option that a deep cut needs, added to a run in one press."""

import uuid
from itertools import count

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from flexdx.comparison.starters import FROM_TODAY
from flexdx.runs import lifecycle
from flexdx.runs.browsers import Browser
from flexdx.runs.storage import light_run, request_of
from flexdx.web.error_pages import problem
from models_engine import diagnostics
from models_engine.diagnostics.inputs.options import MAX_CUSTOM_STRATEGIES, Options
from models_engine.errors import InputError


def can_add_smear(options: Options) -> bool:
    has_it = any(one.tests() <= {"smear", "culture_dst"} for one in options.strategies)
    return not has_it and len(options.custom_strategies) < MAX_CUSTOM_STRATEGIES


@require_POST
def add_smear(request: HttpRequest, run_id: uuid.UUID) -> HttpResponse:
    """Starts a new run, and asks it the same question."""
    run, model = light_run(run_id), diagnostics.MODEL
    if run.model != model.name or not can_add_smear(earlier := request_of(run)):
        raise Http404
    starter, used = FROM_TODAY["smear_all"], {one.key for one in earlier.strategies}
    key = next(key for n in count(1) if (key := f"own_{n}") not in used)
    smear = {"key": key, "name": _(starter.name), "everyone": starter.everyone, **starter.more}
    data = earlier.model_dump()
    data["custom_strategies"] = [*data.get("custom_strategies", []), smear]
    browser = Browser(request)
    try:
        added = lifecycle.submit(model, model.request_type.parse(data), browser.client)
    except (InputError, lifecycle.TooManyJobsError) as error:
        status = 400 if isinstance(error, InputError) else 429
        return problem(request, status, _("This could not be run"), str(error))
    address = f"{added.get_absolute_url()}?{request.GET.urlencode()}"
    return browser.remember(redirect(address.rstrip("?")))
