"""Reads the words for thousand, million and billion that may follow a number's digits.

Letters such as k and M are not read: they are also currencies, and M is a thousand to some.
"""

import re

_WORDS = {
    3: "thousand thousands mille millier milliers mil miles milhar milhares"
    " тыс тысяча тысячи тысяч",
    6: "million millions millón millon millones milhão milhao milhões milhoes"
    " млн миллион миллиона миллионов",
    # Spanish billón and Portugal's bilião are a million millions, so they are not here.
    9: "billion milliard milliards millardo millardos bilhão bilhao bilhões bilhoes"
    " млрд миллиард миллиарда миллиардов",
}
_POWERS = {word: power for power, words in _WORDS.items() for word in words.split()}
# Languages in which a word means another size: mil is short for million, and a French billion
# is a million millions.
_FALSE_FRIENDS = {"mil": ("en", "fr", "ru"), "billion": ("fr",)}
_FIRST_WORD = re.compile(r"([^\W\d_]*)\.?\s*(.*)", re.DOTALL)
_OF = re.compile(r"^(de\s+|d')", re.IGNORECASE)


def split_scale(text: str, language: str = "") -> tuple[int, str]:
    """Return the power of ten that the text starts by naming, or 0, and the rest of the text."""
    word, rest = _first_word(text)
    power = _POWERS.get(word, 0)
    second, after_second = _first_word(_OF.sub("", rest))
    if power == 3 and _POWERS.get(second, 0) > 3:  # mil millones
        power, word, rest = power + _POWERS[second], second, after_second
    if not power or language in _FALSE_FRIENDS.get(word, ()):
        return 0, text
    return power, _OF.sub("", rest)


def _first_word(text: str) -> tuple[str, str]:
    word, rest = _FIRST_WORD.findall(text)[0]
    return word.casefold(), rest
