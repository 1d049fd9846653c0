"""Reads the words and short forms for thousand, million and billion that may follow digits."""

import re

from flexdx.reading.currencies import is_own
from models_engine.text import active_language

_WORDS = {
    3: "k thousand thousands mille millier milliers mil miles milhar milhares"
    " к тыс тысяча тысячи тысяч",
    6: "m mn mln mio mill mi million millions millón millon millones milhão milhao milhões milhoes"
    " млн миллион миллиона миллионов",
    # Spanish billón and Portugal's bilião are a million millions, so they are not here.
    9: "b bn bln bi md mds mrd billion milliard milliards millardo millardos bilhão bilhao bilhões"
    " bilhoes млрд миллиард миллиарда миллиардов",
}
_POWERS = {word: power for power, words in _WORDS.items() for word in words.split()}
# Languages in which a word means another size: mil is short for million, and a French billion
# is a million millions.
_FALSE_FRIENDS = {"mil": ("en", "fr", "ru"), "billion": ("fr",)}
# The only languages in which a short form is sure. In much of Latin America M is a thousand,
# and MN is the national currency.
_SURE_IN = {
    **dict.fromkeys(("m", "mn"), ("en", "fr", "ru")),
    **dict.fromkeys(("b", "bn", "bln"), ("en", "ru")),
    **dict.fromkeys(("mi", "bi"), ("pt",)),
    **dict.fromkeys(("md", "mds"), ("fr",)),
}
_FIRST_WORD = re.compile(r"([^\W\d_]*)\.?\s*(.*)", re.DOTALL)
_OF = re.compile(r"^(de\s+|d')", re.IGNORECASE)


def split_scale(text: str, language: str, currency: str) -> tuple[int, str]:
    """Return the power of ten that the text starts by naming, or 0, and the rest of the text."""
    word, rest = _first_word(text)
    power = _POWERS.get(word, 0)
    second, after_second = _first_word(_OF.sub("", rest))
    if power == 3 and _POWERS.get(second, 0) > 3:  # mil millones
        power, word, rest = power + _POWERS[second], second, after_second
    is_sure = word not in _SURE_IN or (language or active_language()) in _SURE_IN[word]
    # Where K is the currency, "2K" may mean 2 or 2,000.
    if (
        not (power and is_sure)
        or language in _FALSE_FRIENDS.get(word, ())
        or is_own(word, currency)
    ):
        return 0, text
    return power, _OF.sub("", rest)


def _first_word(text: str) -> tuple[str, str]:
    word, rest = _FIRST_WORD.findall(text)[0]
    return word.casefold(), rest
