"""Explains correlations, for the questions that rank their inputs by them."""

from django.utils.translation import gettext as _

from flexdx.web import formats


def correlation_note(noise: float) -> str:
    return _(
        "A correlation near 1 means that raising the input raises the outcome, and near −1 that "
        "it lowers it. Less than %(noise)s either way could be chance."
    ) % {"noise": formats.coefficient(noise)}
