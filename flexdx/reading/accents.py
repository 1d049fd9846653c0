"""Removes letter case and accents, so that two spellings of a header or a name can be compared."""

import re
import unicodedata

# Accents, and characters that only join letters or set their direction. The vowel signs of scripts
# such as Hindi's are not among them, since they tell names apart.
_MARKS = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
# Unicode does not split these into a letter and an accent.
_PLAIN_LETTERS = str.maketrans("đðłø\u0131ɓɗƙ", "ddloibdk")


def fold(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    return _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_PLAIN_LETTERS)
