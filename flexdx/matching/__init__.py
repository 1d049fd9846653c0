"""Matches places with the features of a map, or with the rows of a second table."""

from flexdx.matching.matches import Choices, Matches, match_places
from flexdx.matching.menus import MatchForm, choices_from_json, reason_text

__all__ = ["Choices", "MatchForm", "Matches", "choices_from_json", "match_places", "reason_text"]
