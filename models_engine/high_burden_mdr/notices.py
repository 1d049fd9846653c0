"""What a reader must know before quoting the figures."""

from collections.abc import Iterator

from models_engine.high_burden_mdr.result import HighBurdenMdrResult
from models_engine.text import NOTICES, ngettext, notice, plain_number
from models_engine.text import gettext_noop as _

# Today's incidence may differ from the one entered by this share before it earns a warning.
LARGE_DRIFT = 0.15

NOTICES |= {
    "mdr_example": _(
        "No incidence was given, so this is an example and not your setting. Its "
        "incidence today is %(today)s per 100,000."
    ),
    "mdr_matched_earlier": lambda count: ngettext(
        "The incidence you gave, %(before)s per 100,000, is matched %(count)s year ago, just "
        "before MDR-TB arises. The model's incidence today is %(today)s.",
        "The incidence you gave, %(before)s per 100,000, is matched %(count)s years ago, just "
        "before MDR-TB arises. The model's incidence today is %(today)s.",
        count,
    ),
    "mdr_drifted": _(
        "The model's incidence today is far from the one you gave. Do not use its case "
        "and death rates as figures for your setting. Give the resistant share to fit it."
    ),
    "mdr_real_place": _(
        "The model illustrates; it does not forecast. Only incidence and the resistant share are "
        "fitted, and it has no age or HIV, so its deaths are not your place's. With no change, "
        "rates drift as the population grows, so compare each lever with no change, not with today."
    ),
    "mdr_coverage_is_speed": _(
        "In this model higher coverage also means earlier treatment: going from 88 to 94 in 100 "
        "halves the wait. Finding more patients just as late would do less."
    ),
    "mdr_share_too_low": _(
        "Interrupted treatment alone makes %(modelled)s%% of cases resistant in the model, and you "
        "gave %(given)s%%. So the model uses its own share, and takes MDR-TB not to spread at all, "
        "which understates what treating it would do."
    ),
    "mdr_illustrates": _(
        "The model illustrates; it does not forecast. It was built for countries with about "
        "400 cases per 100,000 a year and has no age or HIV. Today's level of MDR-TB comes "
        "from the model, which takes today's programme to have always been in place. Compare "
        "each lever with no change, not with today."
    ),
    "mdr_long_run": _(
        "The very long run shows which strain would win in the end, not the years ahead. "
        "Two of its results differ from the paper's: MDR-TB takes over more easily, and "
        "incidence can pass 400 without reinfection."
    ),
    "mdr_never_takes_over": _(
        "Under some programmes MDR-TB stays below half of all cases, even if it spreads "
        "as well as other TB."
    ),
    "tb_dies_out": _("Where a curve of the very long run has a gap, TB dies out altogether."),
    "no_crossover": _(
        "Up to today, transmission has not become the main source of any MDR-TB there is."
    ),
}


def notices_for(result: HighBurdenMdrResult) -> Iterator[str]:
    target, today = result.request.incidence, result.today.incidence
    if (given := result.request.mdr_percent) is not None:
        if not result.mdr_fitness:
            modelled = plain_number(100 * (result.today.mdr_share or 0))
            yield notice("mdr_share_too_low", modelled=modelled, given=plain_number(given))
        yield from map(notice, ("mdr_real_place", "mdr_coverage_is_speed"))
    elif target is None:
        yield notice("mdr_example", today=plain_number(today))
    else:
        figures = {"before": plain_number(target), "today": plain_number(today)}
        years = result.request.parameters.years_with_mdr
        yield notice("mdr_matched_earlier", count=years, **figures)
        if abs(today - target) > LARGE_DRIFT * target:
            yield notice("mdr_drifted")
    if given is None:
        yield notice("mdr_illustrates")
    yield notice("mdr_long_run")
    curves = result.fitness.curves.values()
    if any(curve.threshold is None for curve in curves):
        yield notice("mdr_never_takes_over")
    if any(None in curve.mdr_share for curve in curves):
        yield notice("tb_dies_out")
    if result.history and result.crossover is None:
        yield notice("no_crossover")
