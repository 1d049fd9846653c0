import pytest

from flexdx.reading.json_files import parse_json
from flexdx.reading.records import FileError


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ('{"a": 1,\n}', "comma with nothing after it"),
        ("{'a': 1}", "straight double quotation marks"),
        ("{“a”: 1}", "straight double quotation marks"),
        ("{a: 1}", "Each name needs"),
        ('{"a": 1\n "b": 2}', 'Line 2, near “"b": 2}”: A comma is missing'),
        ('{"a": 3,7}', "decimal point"),
        ('{"a": 80%}', "no separator or unit"),
        ('{"a": True}', "true, false or null"),
        ('{"a": 1 // one\n}', "Comments"),
        ('{"a": {"b": 1}\n', "ends too early"),
        ('{"a": "b}', "closing quotation mark"),
        ('{"a" 1}', "colon"),
        ('{"a": }', "value is missing"),
        ('{"a": [1}', "does not match"),
        ('{"a": "C:\\data"}', "backslash"),
        ("{}{}", "more text"),
        ("name,cases\nA,1", "another kind of file"),
        ("PK\x03\x04", "workbook"),
        ("[" * 100_000, "too many brackets"),
        ("9" * 5000, "too many digits"),
    ],
    ids=lambda value: value[:20],
)
def test_says_what_is_wrong(text, words):
    with pytest.raises(FileError, match=words):
        parse_json(text.encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_what_notepad_saves(encoding):
    assert parse_json('{"name": "Ségou"}'.encode(encoding)) == {"name": "Ségou"}
