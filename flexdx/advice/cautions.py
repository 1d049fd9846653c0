"""Each caution in words. `models_engine.planning.cautions` decides which hold, and ranks them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from flexdx.advice.context import Advice
from flexdx.advice.outcome_names import EFFECTS
from flexdx.web import formats
from flexdx.web.report import EARLIER_MODEL
from models_engine.diagnostics import notices
from models_engine.model import Array
from models_engine.planning.cautions import SCREENING_THRESHOLD_PERCENT, Caution
from models_engine.text import joined, notice, plain_number

# A caution's text, or its text and the detail that only the full list gives.
Said = str | tuple[str, str]
HARM_NAMES = {
    "deaths": gettext_noop("more deaths"),
    "cases": gettext_noop("more TB cases"),
    "mdr_cases": gettext_noop("more MDR cases"),
    "untested": gettext_noop("more patients without a resistance result"),
}


@dataclass(frozen=True)
class WordedCaution(Caution):
    text: str = ""
    detail: str = ""

    @property
    def full_text(self) -> str:
        return f"{self.text} {self.detail}".strip()


def worded(advice: Advice, cautions: Iterable[Caution] | None = None) -> list[WordedCaution]:
    found = []
    for one in advice.cautions if cautions is None else cautions:
        said = _WORDING[one.code](advice, **one.values)
        text, detail = (said, "") if isinstance(said, str) else said
        found.append(WordedCaution(**vars(one), text=text, detail=detail))
    return found


def harm_flag(rises: Iterable[str], label: str = "") -> str:
    """Return the harms in a few words, or nothing if there is none."""
    names = [_(HARM_NAMES[kind]) for kind in rises]
    return formats.labelled(label or _("Harm"), formats.listed(names)) if names else ""


def _harm(advice: Advice, rises: Mapping[str, float | None]) -> Said:
    texts = {
        "deaths": _("TB deaths rise by %(percent)s"),
        "cases": _("TB cases rise by %(percent)s"),
        "mdr_cases": _("MDR cases rise by %(percent)s"),
        "untested": _("patients treated without a resistance result rise by %(percent)s"),
    }
    each = joined(
        _(HARM_NAMES[kind]) if rise is None else texts[kind] % {"percent": formats.percent(rise)}
        for kind, rise in rises.items()
    )
    text = _("This plan does harm in %(period)s: %(harms)s.")
    return text % {"period": advice.span(), "harms": each}


def _harm_in_some_areas(
    advice: Advice, strategies: list[str], areas: Array, kinds: list[str]
) -> Said:
    if advice.many:
        text = _("These places get more cases or deaths than now: %(names)s.")
        names = advice.some_areas(areas)
    else:
        text = _("Areas that get “%(names)s” have more cases or deaths than now.")
        names = formats.listed(list(map(advice.name, strategies)))
    why = _("Their cheaper tests free money for others.")
    return text % {"names": names}, why if advice.plan.chosen_by == "budget" else ""


def _unsuitable_setting(advice: Advice, areas: Array) -> Said:
    if not advice.many:
        return notice("unsuitable_setting")
    names = advice.some_places([advice.many.computed[area] for area in areas])
    return formats.labelled(names, notice("unsuitable_setting"))


def _bad_fit(advice: Advice, targets: Any = None, access: float = 1, places: Any = None) -> Said:
    if places:
        text = _("The model misses a figure by more than a tenth in: %(names)s.")
        return text % {"names": advice.some_places(places)}
    return " ".join(notices.about_targets(targets, access))


def _rows_left_out(advice: Advice, count: int) -> Said:
    return ngettext(
        "%(count)d row could not be used and is in none of these figures.",
        "%(count)d rows could not be used and are in none of these figures.",
        count,
    ) % {"count": count}


def _no_population(advice: Advice, places: list[int]) -> Said:
    text = _("Without a population, these are in no total and get no budget: %(names)s.")
    return text % {"names": advice.some_places(places)}


def _starts_from_smear(advice: Advice) -> Said:
    return _(
        "This starts from a programme that uses only smear, and “%(name)s” is taken to begin "
        "today. WHO now advises a molecular test first."
    ) % {"name": advice.name(advice.areas.comparator)}


def _changed_prices(advice: Advice, prices: Mapping[str, float]) -> Said:
    changes = [
        formats.labelled(advice.form.price_label(item), advice.money.exactly(price))
        for item, price in prices.items()
    ]
    text = _("These figures use prices changed after the run. %(changes)s.")
    had_ranges = getattr(advice.stored, "uncertainty", None) is not None
    return text % {"changes": joined(changes)}, advice.why_no_ranges * had_ranges


def _does_not_fit(advice: Advice, needed: float, given: float) -> Said:
    text = _("This plan does not fit that budget. It changes costs by %(needed)s, not %(given)s.")
    return text % _told_apart(advice.money, needed, given)


def _told_apart(money: formats.Money, needed: float, given: float) -> dict[str, str]:
    """Return both sums, with enough digits that one is seen to be more than the other."""
    if money(needed) != money(given):
        return {"needed": money(needed), "given": money(given)}
    pairs = ([float(f"{value:.{digits}g}") for value in (needed, given)] for digits in range(3, 11))
    ends = next((pair for pair in pairs if pair[0] != pair[1]), (needed, given))
    return dict(zip(("needed", "given"), map(money.exactly, ends), strict=True))


def _over_budget(advice: Advice, year: int, needed: float, given: float) -> Said:
    if given >= 0:
        text = _("In %(year)s it needs %(needed)s extra: more than the %(given)s given for a year.")
    elif needed < 0:
        text = _("In %(year)s it saves only %(needed)s, against a yearly cut of %(given)s.")
    else:
        text = _("In %(year)s it costs %(needed)s more, against a yearly cut of %(given)s.")
    amounts = _told_apart(advice.money, abs(needed), abs(given))
    text %= amounts | {"year": advice.years[year]}
    if year >= advice.plan.years:
        return " ".join([text, _("That year is after the budget ends.")])
    return text, _("Over the budget's years together, it fits.")


def _needs_savings(advice: Advice, savings: float) -> Said:
    text = _("It counts on saving %(sum)s on treatment, which may fall to another budget.")
    return text % {"sum": advice.money(savings)}


def _instrument_cash(advice: Advice, needed: float, given: float) -> Said:
    text = _(
        "If you buy the instruments outright, costs in %(period)s change by %(needed)s, not "
        "%(given)s."
    )
    why = _("The plan is chosen on unit costs, which spread each instrument over five years.")
    period = {"period": advice.span(advice.plan.years)}
    return text % (_told_apart(advice.money, needed, given) | period), why


def _smear_first(advice: Advice, effect: str, gain: float) -> Said:
    text = _("Screening waits until smear is replaced. With screening first, it would do better.")
    label = _("%(label)s, further") % {"label": _(EFFECTS[effect].averted)}
    return text, formats.labelled(label, formats.about(gain)) + "."


def _pooling_alone(advice: Advice, areas: Array) -> Said:
    text = _("These places pool sputum to pay for others, and have a few more deaths: %(names)s.")
    return text % {"names": advice.some_areas(areas)}


def _costly_step(advice: Advice, per_daly: float, affordable: float) -> Said:
    text = _(
        "The dearest step costs %(cost)s for a healthy year. A country with this income can "
        "usually afford up to %(most)s."
    )
    return text % {"cost": advice.money(per_daly), "most": advice.money(affordable)}


def _low_prevalence(advice: Advice, areas: Array, highest: float) -> Said:
    words = {"threshold": formats.percent(SCREENING_THRESHOLD_PERCENT)}
    text = _("WHO advises screening communities only where at least %(threshold)s have TB.") % words
    if advice.many:
        below = _("These places are below that: %(names)s.") % {"names": advice.some_areas(areas)}
        return f"{text} {below}"
    here = _("Here it is about %(percent)s.") % {"percent": formats.percent(highest)}
    return f"{text} {here}"


def _weak_evidence(advice: Advice, test: str, paths: list[str]) -> Said:
    text = {
        "swab": _("Evidence for sputum swabs is weak."),
        "pool": _("Pooling is new, and its evidence is from studies, not programmes."),
        "molecular_on_site": _("Evidence for the gain from testing on site is weak."),
        "screening_xray": _("Evidence for what screening finds and costs is weak."),
    }[test]
    names = {
        "loss": _("patients lost before treatment"),
        "sensitivity_smear_negative": _("sensitivity"),
        test: _("price"),
    }
    figures = formats.listed([names[path.rpartition(".")[2]] for path in paths])
    return text, _("Replace these defaults if you can: %(figures)s.") % {"figures": figures}


def _weak_prices(advice: Advice, items: list[str]) -> Said:
    names = joined(advice.request.item_names()[item] for item in items)
    return _("These default prices rest on weak evidence: %(names)s.") % {"names": names}


def _other_goal(advice: Advice, deaths: float) -> Said:
    text = _("With deaths as the goal, the same money gives another plan. %(figures)s.")
    return text % {"figures": formats.labelled(_("Further lives saved"), formats.about(deaths))}


_WORDING: dict[str, Callable[..., Said]] = {
    "corrected_model": lambda advice: str(EARLIER_MODEL),
    "unsuitable_setting": _unsuitable_setting,
    "doubtful_hiv": lambda advice, percent: notice("doubtful_hiv", percent=plain_number(percent)),
    "unconverted_costs": lambda advice, notice: notice,
    "bad_fit": _bad_fit,
    "harm": _harm,
    "resistance_harm": _harm,
    "harm_in_some_areas": _harm_in_some_areas,
    "rows_left_out": _rows_left_out,
    "no_population": _no_population,
    "does_not_fit": _does_not_fit,
    "changed_prices": _changed_prices,
    "instrument_cash": _instrument_cash,
    "low_prevalence": _low_prevalence,
    "costly_step": _costly_step,
    "over_budget": _over_budget,
    "needs_savings": _needs_savings,
    "smear_first": _smear_first,
    "pooling_alone": _pooling_alone,
    "no_local_prices": lambda advice: _(
        "Visits and treatment are at world default prices. Give GDP per head, or your own prices."
    ),
    "xray_triage": lambda advice: _(
        "The X-ray result assumes that clinicians still treat on symptoms after a normal X-ray."
    ),
    "weak_evidence": _weak_evidence,
    "starts_from_smear": _starts_from_smear,
    "failed_check": lambda advice, notice: notice,
    "modelled_budget": lambda advice: _(
        "This cut is a share of all diagnosis and treatment. If one grant falls, give it as a sum."
    ),
    "other_goal": _other_goal,
    "weak_prices": _weak_prices,
    "own_pace": lambda advice: _("A roll-out that was set for this run keeps its own pace."),
}
