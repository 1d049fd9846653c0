"""Words in the names of places, in lower case and without accents."""

import re


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


# Words that say what kind of place it is. A city and the district around it often share a name.
KIND_OF = _by_word(
    {
        "district": (
            "district dist distrito distrit county subcounty lga woreda wereda zone zona zila "
            "upazila kabupaten kab regency huyen quan rayon raion cercle prefecture department "
            "departement departamento sanitaire sante health ds zs dc раион localgovernmentarea "
            "districtmunicipality ward township tehsil canton territoire moughataa tumani "
            "subdistrict council"
        ),
        "city": (
            "city town municipality municipal municipio municipalite commune kota kotamadya ciudad "
            "cidade ville mc tc город \u0433 thanhpho tp thixa metropolitan metro shahri"
        ),
        "province": (
            "province provincia provinsi prov region regiao state estado division governorate "
            "oblast tinh область обл краи krai kray wilaya voblast viloyati oblysy okrug округ "
            "respublika республика sheng"
        ),
    }
)
KIND_PHRASES = re.compile(
    r"local government area|district municipality|sub (county|district)|thanh pho\b|thi xa\b"
)
# Words that join a kind of place to its name, or two parts of a name.
SMALL_WORDS = {"of", "the", "de", "du", "d", "del", "do", "da", "and", "et", "y", "e"}

# Words that tell one part of an area from another.
_SIDES = {
    "north": "north northern nord norte utara kaskazini septentrional",
    "south": "south southern sud sur sul selatan kusini meridional",
    "east": "east eastern est este leste timur mashariki oriental orientale",
    "west": "west western ouest oeste barat magharibi occidental occidentale",
    "north east": "northeast northeastern nordeste noreste",
    "north west": "northwest northwestern noroeste",
    "south east": "southeast southeastern sudeste sureste tenggara",
    "south west": "southwest southwestern sudoeste suroeste",
    "central": "central centrale centre center centro tengah pusat",
    "upper": "upper haut haute alto alta",
    "lower": "lower bas basse bajo baja baixo",
    "urban": "urban urbain urbano mjini",
    "rural": "rural vijijini",
}
SIDE_OF = {word: tuple(sides.split()) for word, sides in _by_word(_SIDES).items()}

_COUNTING = "one two three four five six seven eight nine ten eleven twelve"
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
# Words that are only suggested to mean the same.
FULL_WORD = {
    **{word: str(n) for n, word in enumerate(_COUNTING.split(), 1)},
    **{"x" * (n // 10) + _UNITS[n % 10]: str(n) for n in range(1, 40)},
    **_by_word({"saint": "st ste sainte", "santa": "sta", "santo": "sto", "mount": "mt"}),
    "gral": "general",
}
