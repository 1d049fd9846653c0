"""Turns the bytes of a text file into text."""

import codecs
import re
import unicodedata

from charset_normalizer import from_bytes

from flexdx.reading.east_asian_encodings import east_asian_code_page
from flexdx.reading.records import FileError
from models_engine.text import gettext as _

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Beyond ASCII, the letters of each group of languages. The commonest come first and win ties.
_ALPHABETS = (
    ("cp1252", "àâçéèêëîïôùûüœ"),
    ("cp1252", "áàâãçéêíóôõúü"),
    ("cp1252", "áéíñóúü"),
    ("cp1252", "àèéìòù"),
    ("cp1252", "àáâãäåæçèéêëíîïñóôõöøúüß"),
    ("cp1254", "âçğıİîöşûü"),
    ("cp1250", "ăâîşţ"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áäčćďđéěíľňóôřšťúůýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1257", "ąčęėįšųūžāēģīķļņ"),
    ("cp1258", "àáâăđèéêíóôơùúư\u0300\u0301\u0303\u0309\u0323"),
    ("mac_roman", "àáâãçèéêëíîïñóôõöúü"),
    ("cp850", "àáâãçèéêëíîïñóôõöúü"),
)
_OTHER_SCRIPTS = ["cp1251", "cp866", "cp1253", "cp1255", "cp1256", "cp874"]
_OTHER_SCRIPTS += ["gbk", "cp950", "cp932", "cp949"]
_COMMON_SIGNS = "\u00a0‘’“”«»–—…€£¥°ºª·±×©®µ²"
_WORD_BEYOND_ASCII = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_RUN_BEYOND_ASCII = re.compile(rb"[\xc0-\xff]{4,}|(?<![^ ])[\xc0-\xff][\x80-\xff]+(?![^ ])")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE_BYTES = 20_000


def decode(content: bytes) -> tuple[str, list[str]]:
    """Return the text, and a notice if its encoding is a guess."""
    notices = []
    if encoding := _wide_encoding(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            raise _not_text() from None
    else:
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            text = _decode_by_guess(content)
            example = re.search(r"\w{0,30}[^\x00-\x7f]\w{0,30}", text)
            notices.append(
                _(
                    "The file does not say how its letters are stored, so they were guessed. "
                    "If “%(example)s” or other names look wrong, save it as CSV UTF-8 or XLSX."
                )
                % {"example": example[0].strip() if example else ""}
            )
    # Files that were joined keep a mark in the middle; old programs pad the end.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if len(_CONTROL.findall(text, 0, 2000)) > 20:
        raise _not_text()
    if "\x00" in text:
        raise FileError(
            _("Line %(line)s holds a zero byte, so the file may be damaged. Export it again.")
            % {"line": text.count("\n", 0, text.index("\x00")) + 1}
        )
    return text, notices


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4000].rstrip(b"\x00")
    if start.count(0) <= len(start) // 20:
        return None
    # Digits and delimiters are ASCII, and come out as such only in the right encoding.
    return max(
        (encoding for _mark, encoding in _BYTE_ORDER_MARKS),
        key=lambda encoding: (
            len(re.findall(r"[ -~]", start.decode(encoding, "ignore")))
            * (2.5 if "32" in encoding else 1)
        ),
    )


def _decode_by_guess(content: bytes) -> str:
    as_utf8 = content.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    readable = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - broken
    if readable > 2 * broken:
        # Mostly UTF-8, with a few letters pasted in from a Western code page.
        return re.sub(
            "[\udc80-\udcff]",
            lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"),
            content.decode("utf-8", "surrogateescape"),
        )
    words: dict[bytes, None] = {}
    for count, word in enumerate(_WORD_BEYOND_ASCII.finditer(content)):
        words[word[0][:200]] = None
        if count > 2000:
            break
    sample = b" ".join(words)[:_SAMPLE_BYTES]
    code_page = east_asian_code_page(content, _looks_russian(sample.decode("cp1251", "replace")))
    return content.decode(code_page or _guess_code_page(sample), "replace")


def _guess_code_page(words: bytes) -> str:
    """Guess by alphabets first, since a few names are too little for a detector of prose."""
    beyond_ascii = len(re.findall(rb"[\x80-\xff]", words))
    latin = min(_ALPHABETS, key=lambda entry: _misfits(words, *entry))
    in_other_script = sum(map(len, _RUN_BEYOND_ASCII.findall(words)))
    if 3 * max(in_other_script, _misfits(words, *latin) - 1) < beyond_ascii:
        return latin[0]
    if _looks_russian(words.decode("cp1251", "replace")):
        return "cp1251"
    for match in from_bytes(words, cp_isolation=_OTHER_SCRIPTS, threshold=0.5):
        # Nearly any bytes pass as half-width katakana.
        if not re.search("[\uff61-\uff9f]", str(match)):
            return match.encoding
    return "cp1251" if in_other_script else latin[0]


def _misfits(words: bytes, code_page: str, alphabet: str) -> int:
    text = words.decode(code_page, "replace")
    allowed = alphabet + alphabet.upper() + _COMMON_SIGNS
    foreign = sum(not c.isascii() and c not in allowed for c in text)
    capitals_inside = sum(
        not c.isascii() and c.isupper() and before.isalpha() and not (before + after).isupper()
        for before, c, after in zip(text, text[1:], f"{text[2:]} ", strict=False)
    )
    signs_inside = len(re.findall(r"[A-Za-z](?:[^\w\s\x00-\x7f’–\u0300-\u036f]|[ºª])[a-z]", text))
    return foreign + capitals_inside + signs_inside


def _looks_russian(text: str) -> bool:
    """Return whether the text has the capitals, letters and vowels of Russian words."""
    words = text.split()
    well_formed = sum(
        word.isalpha() and (word.istitle() or word.islower() or word.isupper()) for word in words
    )
    letters = [unicodedata.name(c, "").split(" ")[-1] for c in text if c.isalpha()]
    vowels = sum(name in ("A", "IE", "I", "O", "U", "YERU", "E", "YU", "YA") for name in letters)
    enough_vowels = vowels + 1 >= 0.3 * len(letters)
    return well_formed >= 0.85 * len(words) and enough_vowels and not text.islower()


def _not_text() -> FileError:
    return FileError(
        _("This file is damaged, or is not a table. Save the table as XLSX or CSV and try again.")
    )
