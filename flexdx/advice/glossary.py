"""The modelling terms that the pages use, for readers who know TB."""

from django.utils.translation import gettext_lazy as _

GLOSSARY = {
    _("Healthy year (DALY)"): _(
        "One year of healthy life lost to illness or early death. It lets deaths and illness "
        "be added up, so that plans can be compared."
    ),
    _("Averted"): _("What would happen with today's programme, and does not with the plan."),
    _("Action"): _("One change to today's programme, for one group of people. A plan has several."),
    _("Option"): _("One way of testing everyone who comes to a clinic."),
    _("The fit"): _("The model is adjusted until it has your incidence, cases and deaths."),
    _("Horizon"): _("The years over which costs and lives are counted, usually five."),
    _("Unit cost"): _(
        "The whole cost of one visit, test or course, with its share of staff and instruments."
    ),
    _("Step"): _(
        "The next thing worth buying as the budget grows. Its cost counts only what it adds."
    ),
    _("Best buy"): _(
        "A harmless option that no other, and no mix of two others, beats for the same money."
    ),
    _("Harmless"): _(
        "Its test adds no cases or deaths, and its screening treats no more people without TB "
        "than with it."
    ),
    _("Range"): _(
        "Where 95 in 100 results fall when the inputs are varied. It does not cover what the "
        "model leaves out."
    ),
    _("Discount rate"): _(
        "Counts later costs and health for less than today's. It is off unless you set it."
    ),
}
