"""The words of headers and totals in English, French, Spanish, Portuguese and Russian.

Patterns meet text in lower case and without accents, so Russian й is и and ё is е.
"""

# ruff: noqa: RUF001, RUF002

import re

from flexdx.tables.headers import fold, ungroup_year

_PEOPLE = r"(population|pop|people|persons|inhabitants|hab\w*|нас\w*|чел\w*|жител\w*)"
_UNIT = r"(organi[sz]ation ?unit|org ?unit|unite d organisation|unidade? organi[sz]a\w+)"
# Each idea, and the words or phrases that express it. The first that fits is taken.
_IDEAS = {
    "per_100k": rf"((per|pour|por|p|на)( cada)? )?(100 ?000|1 00 000|100 ?k|100 (mil|тыс\w*)|1e5"
    rf"|cent mille|cien mil|cem mil)( (de |d )?{_PEOPLE})?|per lakh( {_PEOPLE})?",
    "thousands": r"thousands?|1 ?000s?|000s?|milliers|miles|milhares|mil|тыс\w*",
    "lakhs": r"lakhs?|lacs?",
    "millions": r"millions?|millones|milhoes|млн",
    "percent": r"%|pour ?cent(age)?|per ?cent(age)?|pct|por ?c(i?ento|enta[jg]e\w*)|percentual"
    r"|percentagem|процент\w*|proportion|propor(cion|cao)|share|part|fraction|доля|удельныи вес",
    "coverage": r"treatment coverage|case detection( rate)?|cdr|couverture (du|de) traitement"
    r"|cobertura d(el?|o) trat\w+|охват лечением",
    "other": r"(among|in|chez les|en|entre|em|среди) (hiv|vih|вич|plhiv|pvvih)",
    "subgroup": r"child\w*|pa?ediatric|(fe)?males?|(wo)?men|urba\w+|rura\w+|prison\w*|enfants?"
    r"|hommes|femmes|ninos|hombres|mujeres|criancas|homens|mulheres|дет\w+|мужч\w+|женщ\w+",
    "mdr": r"mdr|rr|mr|млу|ру|multi ?drug ?resistan(t|ce)|rif(ampicin)? resistan(t|ce)"
    r"|multi ?r?resist\w+|multidrogorr?esist\w+|resist\w+ a( la)? rifampicin[ea]",
    "inh": r"inh|isoniazid[ea]?|изониазид\w*",
    "resistant": r"resist\w+|устоичив\w+",
    "coinfection": r"co ?infec\w+|коинфекци\w+|сочетанн\w+",
    "hiv": r"(hiv|vih|вич)( (positi\w+|pos|инфекци\w+|инфицированн\w+))?|seropositi\w+",
    "adults": r"adult(s|es|os)?|взросл\w+|15 49|general population",
    "molecular": r"mol[e]?cula\w+|молекулярн\w+|m?wrds?|trm|naat|cbnaat"
    r"|tested (with|by|using) ((gene ?)?xpert|truenat)",
    "tested": r"test(s|ed|es?|ing|ados)?|pruebas?|first tested|тест\w*|rapid[eoa]?",
    "deaths": r"deaths?|deces|muertes|defunciones|obitos|mortes|умерш\w+|умерло|смерт(и|еи)",
    "mortality": r"mortalit[ye]|mortalidade?|смертност\w+",
    "incidence": r"incidence|incidencia|заболеваемост\w+",
    "estimated": r"estim\w+|incident(s|es)?|оценк\w+|оценочн\w+|расчетн\w+",
    "expected": r"expected|projected|projetee?s?|pro[yj]ec?tad[oa]s?|attendue?s?|esperad[oa]s?"
    r"|ожидаем\w+",
    "target": r"targets?|goals?|planned|predicted|forecast\w*|cibles?|objectifs?|prevue?s?|metas?"
    r"|objetivos?|previst[oa]s?|programad[oa]s?|план\w*|целев\w+|прогноз\w*",
    "notified": r"observ(ed|es|ados)|notif\w+|cnr|registered|reported|declare\w*|enregistre\w*"
    r"|regist(r)?ados|зарегистрирован\w*|выявлен\w*",
    "new": r"new|nouveaux?|nuevos|novos|нов(ые|ых)|впервые",
    "relapse": r"relapses?|rechutes?|recaidas?|recidivas?|рецидив\w*",
    "cases": r"cases|case|cas|casos|случа\w+|заболевш\w+",
    "patients": r"patients?|pacientes|doentes|malades|enfermos|больн\w+|пациент\w*",
    "population": r"populations?|popn?|poblacion|populacao|населени\w+|inhabitants|habitant(s|es)"
    r"|residents|жител\w+|^t tl$",
    "short_population": r"pp",
    "rate": r"rates?|taux|tasa|taxa|coeficiente|показатель|уровень|prevalenc(e|ia)"
    r"|распространенност\w+",
    "count": r"number|numbers|count|no|n|nb|nbre|num|numero|nombre d[e]?|#|people|persons|personnes"
    r"|personas|pessoas|число|количество|кол во|численность|абс\w*|чел|человек",
    "total": r"total[e]?|tot|всего|общ\w+|both sexes|deux sexes|ambos( os)? sexos|оба пола",
    "tb": r"tb|tbc|tuberculos\w+|tuberculeux|тб|туберкулез\w*",
    "among": r"among(st)?|with|chez|parmi|avec|entre|con|com|среди",
    "year": r"(financial |fiscal |calendar |reporting )?years?|yr|^fy$|annees?|an|anos?|anio"
    r"|год[ау]?|гг?|(reporting )?period[eo]?( ?name)?|(отчетныи )?период|exercice",
    "period_code": r"period ?(id|code)",
    "quarter": r"(reporting )?quarters?|qtr|trimestres?|квартал",
    "semester": r"semesters?|semestres?|half( year)?|полугодие",
    "months": r"months( (reported|covered))?|meses|месяцев",
    "month": r"(reporting )?month|mois|mes|месяц",
    "week": r"(epi )?week|semaine|semana( epidemiologica)?|неделя",
    "code": rf"({_UNIT} ?)?(code|u?id)|p ?code|codigo|cod|код|iso ?3?|ibge|ubigeo|psgc|lgd",
    "subdistrict": r"sub ?(district|county)|sous prefecture|wards?|ad(m|min) ?[34]",
    "district": r"districts?|distritos?|раион\w*|zones? de sante|lga|ad(m|min) ?2|municipalit\w+"
    r"|municipios?|communes?|comunas?|canton|woreda|upazila|муниципальн\w+ образовани\w+"
    rf"|{_UNIT}( ?name)?",
    "area": r"count(y|ies)|places?|areas?|zones?|zonas?|locations?|localit[ye]|localidade?|lieu"
    r"|lugar|local|территори\w+|место|reporting unit|prefecture",
    "province": r"provinces?|provincias?|regions?|regiao|regioes|states?( uts?| union territory)?"
    r"|estados?|etat|uf|unidade da federacao|entidad( federativa)?|departe?a?ment[o]?s?|division"
    r"|governorate|oblast|orgunitlevel2"
    r"|ad(m|min) ?1|област[ьи]|регион\w*|субъект\w*( рф)?|провинци\w+",
    "town": r"city|town|ville|ciudad|cidade|город",
    "country": r"country|pays|pais|страна",
    "name": r"names?|nom|nombre|nome|название|наименование|имя",
    "": r"all forms|toutes( les)? formes( confondues)?|todas (las|as) formas|все[х]? форм\w*"
    r"|(per|a|par|por|al|в) (year|an|ano|год)|mid year|annual|annuel\w*|anual"
    r"|census|recensement|censo|перепис\w+|resident[e]?"
    r"|health|sanitaire|sanitari[oa]|salud|saude|optional|required|catchment|fy|who|oms|воз|est"
    r"|of|the|and|or|in|for|a|de|du|des|d|la|le|les|l|et|en|del|el|los|las|y|da|do|dos|das|e|em|os"
    r"|na|por|par|from|due to|due?s|и|в|с|у|по|на|за|от",
}
_IDEA = re.compile(
    "|".join(f"(?P<{idea or 'filler'}>(?:{words})(?= |$))" for idea, words in _IDEAS.items())
    + r"|(?P<unknown>\S+)"
)
_YEAR = re.compile(r"(?<!\d)((?:19[5-9]|20[0-5])\d)(?:\s?[-/–]\s?(?:\d\d){1,2})?(?!\d)")

PRICE = re.compile(
    r"\b((unit )?(prices?|costs?)|prix|couts?|precios?|costos?|costes?|precos?|custos?|unitai?r\w+"
    r"|цена|стоимость)\b( (of|per|du|de la|de l|del|de|do|da|por|par)\b)?"
)
# What is priced, besides each cost's own name and label.
ITEMS = {
    "xpert": r"(test |prueba |teste |тест )?(gene ?)?xpert( test| mtb rif)?",
    "molecular": r"(test |prueba |teste |тест )?((gene ?)?xpert( ultra)?|truenat|molecula\w+)"
    r"( test)?",
    "smear": r"(sputum )?smear|microscop\w+|frottis|bac+il+oscopi[ae]|микроскопи\w+|мазк?о?\w*",
    "culture": r"culture|cultivo|cultura|посев\w*",
    "visit": r"visite?|visita|consultation|consulta|визит\w*|посещени\w+",
    "xray": r"(chest )?x ?ray|radiogra\w+|рентген\w*",
}

_OUTCOME = re.compile(
    r"\b(succes|cure|ltfu|lost|default|fail|outcome|cohort|tsr\b|gueri|perdu|echec|exito|sucesso"
    r"|cura(\b|d|c)|abandon|perdid|fracaso|falencia|desfecho|успе[шх]|излеч|потер|неудач|неэффект"
    r"|исход|прерва|отрыв)"
)
_WHOLE_COUNTRY = re.compile(
    r"\b(national\w*|nationwide|naciona\w+|(whole |entire )?country\w*|pays|pais|overall|whole|all"
    r"|ensemble|tout|todo|level|niveau|nivel|average|republi(c|que|ca)|в целом|вся|стран[ае]"
    r"|республик[ае]|рф|рк)\b"
)
_SMALL_WORDS = re.compile(r"\b(the|of|du|le|el|del?|o|по|\d+)\b")
_TOTAL = r"((grand|sub|sous|national)\W?)?(total[es]?|totaux|totales|итого|всего)"
_TOTAL_NAME = re.compile(
    rf"{_TOTAL}\b.*|.*\W{_TOTAL}\W*|(sum|average|mean|moyenne|promedio|jumlah|toplam|totaal"
    r"|(ins)?gesamt|razem|ogolem|усього|всього|tong (so|cong)|(общии )?итог)\W*"
    r"|.*(合计|总计|小计|合計|總計|総計|小計|総数)"
)
_PERHAPS_TOTAL = re.compile(
    r"(all|overall|national|nationwide|nacional|whole|entire|ensemble|tous|toutes|todos|todas|todo"
    r"|country|pays|pais|somme|suma|soma|summe|jumlah?|все|вся|в целом|по)\b.*|全国|全國"
)
NOTE = re.compile(
    r"[*†‡#]|```|(data )?(sources?|notes?|nb|n\.b|remarques?|fuentes?|fontes?|notas?|obs\w*"
    r"|источник\w*|примечани\w+)\s*([:.\-–]|$)"
)


def plain_words(text: str) -> str:
    """Return the words in lower case, split where a program joined them."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text.replace("№", " n ").replace("º", " "))
    return " ".join(re.findall(r"[^\W_]+|[%‰±#<>]", fold(text)))


def split_year(text: str) -> tuple[str, int | None]:
    """Return the text without its year, and the year. "2022/23" counts as 2022."""
    text = ungroup_year(text)
    years = _YEAR.findall(text)
    return (_YEAR.sub(" ", text), int(years[0])) if len(set(years)) == 1 else (text, None)


def ideas_in(text: str) -> frozenset[str]:
    """Return the ideas in the text. Any other word, which may change them, gives "unknown"."""
    found = {str(match.lastgroup) for match in _IDEA.finditer(plain_words(text))}
    return frozenset(found - {"filler"})


def may_mean_notified(header: str) -> bool:
    """Return whether the header is a word that reports also use for the notification rate."""
    words = plain_words(header)
    return bool(re.search("incidencia|заболеваемост", words)) and "estimated" not in ideas_in(words)


def names_an_outcome(header: str) -> bool:
    """Return whether the header is about how treatment ended, as "success rate" is."""
    return bool(_OUTCOME.search(plain_words(header)))


def without_country_words(name: str) -> str:
    """Return what is left of "All Kenya (2023)" or "National": "kenya", or nothing."""
    words = plain_words(re.sub(r"\(.*\)", " ", name).lower())
    rest, count = _WHOLE_COUNTRY.subn(" ", words)
    rest = " ".join(_SMALL_WORDS.sub(" ", rest).split())
    if count and ideas_in(rest) <= {"district", "area", "province"} and "all" in words.split():
        return ""  # "All counties"
    return rest or ("" if count else name)


def names_a_total(text: str) -> bool:
    return bool(_TOTAL_NAME.fullmatch(fold(text)))


def may_name_a_total(text: str) -> bool:
    return bool(_PERHAPS_TOTAL.fullmatch(fold(text))) or names_a_total(text)
