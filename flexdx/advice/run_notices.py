"""A run's stored notices and its assumptions, as they apply to the question that was asked."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from flexdx.advice.cautions import worded
from flexdx.advice.context import Advice
from flexdx.web import formats
from models_engine.diagnostics import notices
from models_engine.diagnostics.inputs.case_finding import LEVEL_NAMES
from models_engine.diagnostics.inputs.defaults import is_default
from models_engine.diagnostics.inputs.modern_tests import ASSUMED_SPECIFICITIES
from models_engine.diagnostics.notices import ASSUMED_FIGURE
from models_engine.text import code_of, joined

# These depend on the question, or are cautions.
_SAID_AFRESH = ("fitted_to_today", "fitted_to_smear", "unconverted_costs")


def run_notices(advice: Advice) -> list[str]:
    request = advice.request
    found = [text for text in advice.result.notices if code_of(text) not in _SAID_AFRESH]
    if not request.from_today:
        found += notices.unused_tests(request)
    if advice.areas.comparator != request.baseline:
        found.append(notices.other_comparator(request))
    is_rolled_out = any(rollout.is_partial for rollout in request.rollouts)
    if is_rolled_out and advice.areas.comparator != request.comparator:
        found.append(_("To give them something else, choose “Change inputs” and run it again."))
    return list(dict.fromkeys([*found, *_about_places(advice), *_assumed(advice)]))


def other_notices(advice: Advice) -> list[str]:
    """Return the notices that no caution says already."""
    said = " ".join(one.text for one in worded(advice, advice.run_cautions))
    return [notice for notice in run_notices(advice) if notice not in said]


def _about_places(advice: Advice) -> Iterator[str]:
    if advice.many is None:
        return
    for notice, indices in advice.many.place_notices.items():
        yield formats.labelled(advice.some_places(indices), notice)
    request = advice.many.request
    if empty := range(len(request.places), len(request.every_place)):
        text = _("These have no cases, so they have nothing to avert and no cost: %(names)s.")
        yield text % {"names": advice.some_places(empty)}


def _assumed(advice: Advice) -> Iterator[str]:
    request, figures = advice.request, []
    if not request.from_today:
        return
    # Where the fit changed this share, a notice gives both figures.
    target = getattr(advice.result, "targets", {}).get(ASSUMED_FIGURE)
    if is_default(request, f"programme.{ASSUMED_FIGURE}") and (target is None or target.is_met):
        share = formats.percent(request.programme.clinical_with_tb_percent)  # type: ignore[union-attr]
        figures.append(_("that %(share)s of clinical diagnoses are TB") % {"share": share})
    if any(is_default(request, path) for path in ASSUMED_SPECIFICITIES):
        figures.append(_("the tests' specificity"))
    for level, group in request.case_finding.groups().items() if request.case_finding else ():
        text = _("%(level)s: %(percent)s of people, with %(multiple)s times the average TB.")
        yield text % {
            "level": _(LEVEL_NAMES[level]),
            "percent": formats.percent(group.people_percent, 4),
            "multiple": formats.number(group.relative_prevalence),
        }
    if figures:
        yield _("Assumed, not measured: %(figures)s.") % {"figures": joined(figures)}
