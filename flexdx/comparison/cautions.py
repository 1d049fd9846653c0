"""What must be read together with an answer: its harms, and what it rests on."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexdx.comparison import fit
from flexdx.comparison.reading import Reading
from flexdx.web import formats
from models_engine.diagnostics import notices
from models_engine.diagnostics.decision import harms
from models_engine.diagnostics.inputs.defaults import is_default
from models_engine.diagnostics.inputs.modern_tests import ASSUMED, WEAK
from models_engine.diagnostics.inputs.options import Options
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.text import joined

# Second-line treatment is part of an answer when it moves this much of the extra cost.
_MATERIAL_SHARE = 0.1
_CLINICAL = "programme.clinical_with_tb_percent"


def warnings_for(reading: Reading, keys: Iterable[str]) -> list[str]:
    """All of them, for a file or a program, which has no top of the page."""
    named = list(keys)
    return [
        *alerts(reading),
        *fit.bad_misses(reading),
        *harm_sentences(reading, named),
        *doubts(reading, named),
    ]


def alerts(reading: Reading) -> list[str]:
    incidence = reading.result.request.setting.incidence * fit.pulmonary_share(reading)
    return [notices.unsuitable_setting()] if incidence < notices.UNSUITABLE_BELOW else []


def doubts(reading: Reading, keys: Iterable[str]) -> list[str]:
    request, named = reading.result.request, _changes(reading, keys)
    target = reading.result.targets.get("clinical_with_tb_percent")
    fitted = target.modelled if target and not target.is_met else None
    weak = weak_figures(request, named, _moves_second_line(reading, named), fitted)
    return [text for text in (notices.unconverted_costs(request), " ".join(weak)) if text]


def _changes(reading: Reading, keys: Iterable[str]) -> list[str]:
    return [key for key in dict.fromkeys(keys) if key != reading.decision.comparator]


def harm_names() -> dict[str, str]:
    return {
        "deaths": _("more deaths"),
        "cases": _("more TB cases"),
        "mdr_cases": _("more MDR cases"),
        "untested": _("more patients without a resistance result"),
    }


def harm_flag(reading: Reading, keys: Iterable[str], label: str = "") -> str:
    """Short enough for the headline itself; empty if there is no harm."""
    kinds = {kind for key in keys for kind in harms.harms_of(reading.decision, key)}
    return flag_for(kinds, label)


def flag_for(kinds: Collection[str], label: str = "", more: Sequence[str] = ()) -> str:
    found = [*(text for kind, text in harm_names().items() if kind in kinds), *more]
    return formats.labelled(label or _("Harm"), formats.listed(found)) if found else ""


def harm_sentences(reading: Reading, keys: Iterable[str]) -> Iterator[str]:
    """In percentages, which hold for any share of the population that gets the option."""
    for key in keys:
        if found := harms.harms_of(reading.decision, key):
            text = ngettext(
                "Where it is used, “%(name)s” does harm over %(count)d year: %(harms)s.",
                "Where it is used, “%(name)s” does harm over %(count)d years: %(harms)s.",
                reading.years,
            )
            each = joined(_harm(kind, rise) for kind, rise in found.items())
            yield text % {"name": reading.name(key), "count": reading.years, "harms": each}


def _harm(kind: str, rise: float | None) -> str:
    if rise is None:
        return harm_names()[kind]
    return {
        "deaths": _("TB deaths rise by %(percent)s"),
        "cases": _("TB cases rise by %(percent)s"),
        "mdr_cases": _("MDR cases rise by %(percent)s"),
        "untested": _("patients treated without a resistance result rise by %(percent)s"),
    }[kind] % {"percent": formats.percent(rise)}


def _moves_second_line(reading: Reading, keys: Iterable[str]) -> bool:
    now = reading.result.strategies[reading.decision.comparator]
    return any(
        abs(one.spending["second_line"] - now.spending["second_line"])
        > _MATERIAL_SHARE * abs(one.cumulative_cost - now.cumulative_cost)
        for one in (reading.result.strategies[key] for key in keys)
    )


def weak_figures(
    options: Options,
    keys: Iterable[str],
    second_line: bool = True,
    clinical_percent: float | None = None,
) -> list[str]:
    """The doubtful defaults that these strategies use, unless the user has replaced them.

    `clinical_percent` is the model's share of clinical diagnoses with TB, if it is not as assumed.
    """
    used = {test for key in keys for test in options.strategy(key).tests()}
    if not options.from_today or not used:
        return []
    used |= {"second_line"} if second_line else set()
    names = {
        "tests.molecular_on_site.loss": _("patients lost after an on-site test"),
        "tests.swab.loss": _("patients lost after a swab test"),
        "tests.swab.sensitivity_smear_negative": _("the swab test's sensitivity"),
        "costs.swab": _("the swab test's price"),
        "costs.xray": _("the price of an X-ray"),
        "costs.lam": _("the price of LAM"),
        "costs.second_line": _("the price of MDR treatment"),
    }

    def relied_on(paths: Iterable[str]) -> list[str]:
        return [p for p in paths if p.split(".")[1] in used and is_default(options, p)]

    weak = [names[path] for path in relied_on(WEAK)]
    assumed = [_("the tests' specificity")] if relied_on(ASSUMED) else []
    programme = getattr(options, "programme", None)
    if isinstance(programme, Programme) and is_default(options, _CLINICAL):
        share = formats.percent(clinical_percent or programme.clinical_with_tb_percent)
        assumed.insert(0, _("that %(share)s of clinical diagnoses are TB") % {"share": share})
    texts = (
        (_("The answer rests on weak evidence for: %(figures)s."), weak),
        (_("Assumed, not measured: %(figures)s."), assumed),
    )
    return [text % {"figures": joined(figures)} for text, figures in texts if figures]


def notes(reading: Reading) -> list[str]:
    """The run's notices, as they apply to this reading of it."""
    request = reading.result.request
    settled = (notices.other_comparator(request), notices.unconverted_costs(request))
    found = [*alerts(reading), *(n for n in reading.result.notices if n not in settled)]
    if not request.from_today:
        found += notices.unused_tests(request)
    if reading.decision.comparator != request.baseline:
        found.append(notices.other_comparator(request))
    return list(dict.fromkeys(found))


def about_the_start(reading: Reading) -> Iterator[str]:
    request = reading.result.request
    if not request.from_today:
        yield _(
            "This starts from a programme that uses only smear, and “%(name)s” is taken to begin "
            "today. WHO now advises a molecular test first."
        ) % {"name": reading.comparator_name}
    is_rolled_out = any(rollout.is_partial for rollout in request.rollouts)
    if is_rolled_out and reading.decision.comparator != request.comparator:
        advice = _("To give them something else, choose “Change inputs” and run it again.")
        yield f"{notices.uncovered_patients(request)} {advice}"
