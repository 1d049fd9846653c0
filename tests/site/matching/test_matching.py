import pytest

from flexdx.matching import MatchForm, choices_from_json, match_places
from tests.site.maps.samples import places


def features(header, *rows):
    return [
        {
            key: text
            for key, text in zip(header.split(";"), row.split(";"), strict=True)
            if text != "-"
        }
        for row in rows
    ]


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        pytest.param(
            ["SEGOU", "Murang’a County", "Dong Da", "Kisumu"],
            features("n", "Muranga", "Đống Đa", "Cercle de Ségou", "Kisumo"),
            {0: 1, 1: 2, 2: 0},
            id="spelling",
        ),
        pytest.param(
            ["Bandung", "Kota Bogor"],
            features("n", "Kota Bandung", "Kabupaten Bandung", "Kabupaten Bogor"),
            {},
            id="a city is not its district",
        ),
        pytest.param(
            ["Kab. Bandung", "Kota Bandung"],
            features("n", "Kota Bandung", "Bandung"),
            {0: 1, 1: 0},
            id="a city and its district",
        ),
        pytest.param(
            ["Central;North", "Central;South Province", "Lake;South"],
            features("ADM2;ADM1", "Central;South", "Central;North", "Lake;North"),
            {0: 1, 1: 0},
            id="namesakes by province",
        ),
        pytest.param(
            ["Central", "Lake"],
            features("ADM2;ADM1", "Central;South", "Central;North", "Lake;North", "Lake;South"),
            {},
            id="namesakes without a province",
        ),
        pytest.param(
            ["Central;North", "Central;South", "Lake;South"],
            features("n", "Central", "Lake"),
            {1: 2},
            id="namesakes in the file",
        ),
        pytest.param(
            ["Ash;;1", "Elm;;2", "Oake;;3"],
            features("OBJECTID;n", "1;Oak", "2;Ash", "3;Elm"),
            {1: 0, 2: 1},
            id="row numbers are no codes",
        ),
        pytest.param(
            ["北京;;CN011", "天津;;cn012"],
            features("PCODE;name", "CN012;Tianjin", "CN011;Beijing"),
            {0: 1, 1: 0},
            id="codes alone",
        ),
        pytest.param(
            ["Ash;;K1", "Elm;;K2", "Oak;;K4"],
            features("PCODE;n", "K1;Ash", "K2;Elm", "K3;Oak", "K4;Yew"),
            {0: 0, 1: 1},
            id="a code against a name",
        ),
        pytest.param(
            ["Bo", "Kono"],
            features("id;name;level", "a;Bo;2", "b;Bo;3", "c;Kono;3"),
            {1: 0, 2: 1},
            id="levels",
        ),
        pytest.param(
            ["Bo;East", "Bo;West"],
            features("id;name;level;parent", "w;West;2;x", "e;East;2;x", "a;Bo;3;w", "b;Bo;3;e"),
            {2: 1, 3: 0},
            id="parents",
        ),
        pytest.param(
            ["Lusaka", "East"],
            features("ADM2;ADM1", "Lusaka;Lusaka", "Kafue;Lusaka", "Ash;East", "Elm;East"),
            {0: 0, 1: 0, 2: 1, 3: 1},
            id="provinces on a map of districts",
        ),
        pytest.param(
            ["Lusaka;Lusaka", "Kafue;Lusaka"],
            features("n;ref", "Lusaka;Lusaka", "Kafue;Kafue"),
            {0: 0, 1: 1},
            id="a copy of the names is no province",
        ),
        pytest.param(
            ["Elm", "Ясень", "Old Oak"],
            features(
                "NAME_1;VARNAME_1;NL_NAME_1", "Ulm;Elme|Elm;-", "Ash;-;Ясень|Ясенская", "OldOak;-;-"
            ),
            {0: 0, 1: 1, 2: 2},
            id="GADM's other names",
        ),
        pytest.param(
            ["Ash", "Elm", "Yew"],
            features("NAME_2;NAME_1;VARNAME_1", "Ash;East;-", "Elm;West;-", "Oak;North;Yew"),
            {0: 0, 1: 1},
            id="a province's other name is not its district's",
        ),
        pytest.param(
            ["Ash", "Elm"],
            features("name;alias", "Oak;Ash", "Ash;-", "Elm;-"),
            {1: 0, 2: 1},
            id="a main name comes before another name",
        ),
        pytest.param(
            ["Nord", "Far South", "Lac"],
            features("ADM1_EN;ADM1_FR", "North;Nord", "Far South;Extrême-Sud", "Lake;Lac"),
            {0: 0, 1: 1, 2: 2},
            id="other languages",
        ),
        pytest.param(
            ["Ash", "Elm", "Yew"],
            features("name;capital_name", "Ash;A", "Elm;B", "Oak;Yew"),
            {0: 0, 1: 1},
            id="a capital is no other name",
        ),
        pytest.param(
            ["Ash (Frêne)", "Elm", "Oak / Chêne", "Yew|If"],
            features("n", "Frene", "Orme (Elm)", "Oak", "If"),
            {3: 3},
            id="a part of a name is no match, but one of a list is",
        ),
        pytest.param(
            ["Ash (Lake)", "Elm (North)", "Oak / Yew", "Fir"],
            features("n", "Box (Lake)", "Elm", "Oak", "Yew", "Fir"),
            {4: 3},
            id="a shared part is no name",
        ),
        pytest.param(
            ["Bo (East)", "Bo (West)", "Ash, Lake", "Elm", "Yew"],
            features("n;p", "Bo;West", "Bo;East", "Ash;Lake", "Ash;East", "Elm;East", "Yew;East"),
            {0: 1, 1: 0, 2: 2, 4: 3, 5: 4},
            id="a province behind the name",
        ),
        pytest.param(
            ["01 - Ash", "Elm (KE002)", "Oak 990030", "kz Yew District Municipality"],
            features("n", "Ash", "Elm", "12. Oak", "Yew"),
            {0: 0, 1: 1, 2: 2, 3: 3},
            id="codes beside names",
        ),
        pytest.param(
            ["990010 Bo", "990020 Bo"],
            features("c;n", "9900203;Bo", "9900100;Bo"),
            {0: 1, 1: 0},
            id="a code in front settles namesakes",
        ),
        pytest.param(
            ["A;;9900100", "B;;9900203"],
            features("c", "990020", "990010"),
            {0: 1, 1: 0},
            id="a check digit in the table",
        ),
        pytest.param(
            ["A;;990010", "B;;990020"],
            features("c", "9900101", "9900102", "9900201", "9900202"),
            {},
            id="a longer code of a ward is no check digit",
        ),
        pytest.param(
            ["Ash;;1", "Elm;;2", "Ulm;;03"],
            features("c;n", "KE001;Ash", "KE002;Elm", "KE003;Oak"),
            {0: 0, 1: 1},
            id="a short code does not overrule a name",
        ),
        pytest.param(
            ["Ash;;1", "Elm;;2", "Bo;;03"],
            features("c;n", "KE001;Ash", "KE002;Elm", "KE003;Bo", "KE004;Bo"),
            {0: 0, 1: 1, 2: 2},
            id="p-codes settle namesakes",
        ),
        pytest.param(
            ["Ciudad de México", "México"],
            features("n", "Distrito Federal", "México"),
            {1: 1},
            id="a city and the state of its name",
        ),
        pytest.param(
            ["Ciudad de México", "Estado de México", "Provincia de Santiago del Estero"],
            features("n", "Distrito Federal", "México", "Santiago del Estero"),
            {1: 1, 2: 2},
            id="a state that says it is one",
        ),
        pytest.param(
            ["Region 1", "Region 2", "Region 11", "Region IV-A", "Region 12"],
            features(
                "id;n", "1;Region XI", "2;Région 01", "3;II Región", "4;Region 4A", "5;Region 1-2"
            ),
            {1: 0},
            id="numbered places",
        ),
        pytest.param(
            ["Ash 1", "Ash 2", "Elm 3", "1er Oak", "Zone 5 (Lake)"],
            features("n", "Ash 02", "Ash No. 1", "Elm", "Oak 2", "Zone 6 (Lake)"),
            {0: 1, 1: 0},
            id="numbers behind names",
        ),
        pytest.param(
            ["Ash", "Elm"],
            features("FID;n;Shape_Area", "1;Ash;0.5", "2;Elm;0.7", "3;Ash;0.01"),
            {0: 0, 1: 1, 2: 0},
            id="an area in several features",
        ),
        pytest.param(
            ["Ash", "Elm"],
            features("code;n", "10001;Ash", "10002;Elm", "10003;Ash"),
            {1: 1},
            id="namesakes with their own codes",
        ),
        pytest.param(
            ["Kota Bogor", "Kabupaten Bogor"],
            features("NAME_2;TYPE_2", "Bogor;Kabupaten", "Bogor;Kota"),
            {0: 1, 1: 0},
            id="GADM's types",
        ),
        pytest.param(
            ["Ash", "Elm", "Oak", "Yew"],
            features("name;admin", "Ash;A", "Fir;A", "Yew;A", "Ash;B", "Elm;B", "Oak;B", "Box;B"),
            {3: 0, 4: 1, 5: 2},
            id="a map of the world",
        ),
    ],
)
def test_matching(ours, theirs, expected):
    matches = match_places(places(*ours), theirs)
    owners = matches.place_of_areas()
    assert {n: place for area, place in owners.items() for n in matches.records[area]} == expected
    assert set(matches.unmatched) == set(range(len(ours))) - set(expected.values())


@pytest.mark.parametrize(
    ("ours", "theirs", "is_suggested"),
    [
        ("Corvane", "Korvane", True),
        ("Самара", "Samara", True),
        ("北京", "Beijing", True),
        ("Pokot West", "West Pokot", True),
        ("Sulawesi Utara", "North Sulawesi", True),
        ("St Anne", "Saint Anne", True),
        ("FCT", "Federal Capital Territory", True),
        ("Tierra del Fuego", "Tierra del Fuego e Islas del Atlántico", True),
        ("Region One", "Region 1", True),
        ("7", "Region 7", True),
        ("Arlow", "Arlov", True),
        ("Kabale", "Kabarole", True),
        ("Ciudad de México", "México", True),
        ("Nairobi", "Nairobi City", True),
        ("Arlow Municipality", "Arlow", True),
        ("Da Nang", "Nang", True),
        ("Region 2", "II Región", True),
        ("Ash (Frêne)", "Frene", True),
        ("Elm", "Orme (Elm)", True),
        ("Oak / Chêne", "Oak", True),
        ("Zone 5 (Lake)", "Zone 6 (Lake)", False),
        ("Elm (North)", "Elm (South)", False),
        ("Tesa", "Teza", False),
        ("Mandera", "Manyara", False),
        ("Kisumu", "Kisii", False),
        ("Region 1", "Region 11", False),
        ("Corvane 1", "Corvane 2", False),
        ("Corvane II", "Corvane III", False),
        ("Corvane A", "Corvane B", False),
        ("Corvane East", "Corvane West", False),
        ("Ash Northern", "Oak Northern", False),
        ("Kota Bogor", "Kabupaten Bogor", False),
        ("Kampong Cham", "Kampong Thom", False),
        ("Ash (Lake Zone)", "Elm (Lake Zone)", False),
    ],
)
def test_a_similar_name_is_suggested_and_never_matched(ours, theirs, is_suggested):
    matches = match_places(places(ours), features("name", theirs))
    assert not matches.found
    assert matches.suggestions == ({0: [0]} if is_suggested else {})


def test_a_bare_number_is_only_suggested_for_a_numbered_place():
    matches = match_places(places("Region 1", "Region II"), features("fid;region", "1;2", "2;1"))
    assert (matches.found, matches.suggestions) == ({}, {0: [1], 1: [0]})


def test_namesakes_are_suggested_only_with_a_reason():
    def suggested(*rows):
        matches = match_places(places("Bo", "Ash", "Elm", "Oak"), features(*rows))
        return matches.accepting_suggestions()

    others = "Ash;East", "Elm;East", "Oak;East"
    assert suggested("n;p", "Bo;West", "Bo;East", *others) == {"Bo": ["Bo (East)"]}
    assert suggested("n;p", "Bo;West", "Bo;Lake", *others) == {}
    assert suggested("n;shapeID", "Bo;7B1", "Bo;7B2", "Ash;7B3") == {"Bo": ["Bo (7B1)", "Bo (7B2)"]}


def test_disputed_areas_with_a_country_code_of_their_own_are_kept():
    rows = "IND;A;Ash", "IND;A;Elm", "IND;A;Oak", "Z07;A;Oak", "Z01;A;Yew", "IND;A;Fir"
    matches = match_places(places("Ash", "Elm", "Oak", "Yew"), features("GID_0;COUNTRY;n", *rows))
    assert (set(matches.found), matches.suggestions) == ({0, 1, 3}, {2: [2, 3]})


def test_a_count_that_is_repeated_on_each_piece_of_an_area_is_joined_once():
    pieces = features("fid;n;pop", "1;Ash;500", "2;Ash;500", "3;Elm;70", "4;Elm;80", "5;Oak;9")
    matches = match_places(places("Ash", "Elm", "Oak"), pieces)
    assert [matches.records_of(n) for n in range(3)] == [[0], [], [4]]
    districts = features("p;d;pop", "East;Ash;5", "East;Elm;5", "West;Oak;7", "West;Yew;8")
    assert match_places(places("East", "West"), districts).records_of(0) == [0, 1]


def test_the_user_has_the_last_word():
    automatic = match_places(
        places("Arlow", "Brenik", "Corvane", "Dulmore"),
        features("n", "Arlowe", "Brenik", "Korvane", "Tessa", "Isle"),
    )

    def after(*posts):
        choices = {}
        for post in posts:
            form = MatchForm(automatic, choices, post)
            choices = choices_from_json(form.choices_json)
        return form.matches.found

    assert after({"match_save": "1"}) == {1: [1]}
    assert after({"match_accept": "1", "match:Corvane": "-"}) == {0: [0], 1: [1]}
    assert after({"match_refuse": "Corvane"}, {"match_accept": "1"}) == {0: [0], 1: [1]}
    assert after({"match:Brenik": "-"}) == {}
    assert after({"match:Dulmore": "Tessa"}, {"part:Isle": "Dulmore"}) == {1: [1], 3: [3, 4]}
    assert after({"match:Dulmore": "Brenik"}) == {3: [1]}
    assert after({"match:Dulmore": "Tessa"}, {"match:Arlow": "Tessa"}) == {0: [3], 1: [1]}
    assert after({"match_accept": "1", "match:Dulmore": "Arlowe"}) == {1: [1], 2: [2], 3: [0]}
    assert MatchForm(automatic, {}, {"match:Arlow": "Yew"}).errors == ["“Yew” is not in the list."]
    assert choices_from_json('{"Arlow": 7}') == {}
    with_nul = r'{"A\u0000": [], "B": ["\u0000"], "C": ["D"]}'
    assert choices_from_json(with_nul) == {"C": ["D"]}


def test_a_long_list_is_paged_and_searched_and_its_menu_is_written_once():
    automatic = match_places(
        places(*(f"Ash {n}" for n in range(400))), [{"n": f"Elm {n}"} for n in range(400)]
    )
    layout = MatchForm(automatic, {}, {"match_page": "2"}).layout()
    assert [row.name for row in layout["groups"][0].rows] == [f"Ash {n}" for n in range(50, 100)]
    assert [menu.options.count("<option") for menu in layout["lists"]] == [401]
    layout = MatchForm(automatic, {}, {"match_search": "ash 399"}).layout()
    assert [row.name for group in layout["groups"] for row in group.rows] == ["Ash 399"]
