"""The words of headers, totals and notes in English, French, Spanish, Portuguese and Russian.

Patterns meet text in lower case and without accents, so Russian й is и and ё is е.
"""

# ruff: noqa: RUF001, RUF002

import re

from flexdx.reading.accents import fold
from flexdx.reading.currencies import is_currency
from flexdx.tables.cells import YEAR

_PEOPLE = r"(population|pop|people|persons|inhabitants|hab\w*|нас\w*|чел\w*|жител\w*)"
_UNIT = r"(organi[sz]ation ?unit|org ?unit|unite d organisation|unidade? organi[sz]a\w+)"
# Each idea, and the words or phrases that express it. The first that fits is taken.
_IDEAS = {
    "per_100k": rf"((per|pour|por|p|на)( cada)? )?(100 ?000|1 00 000|100 ?k|100 (mil|тыс\w*)|1e5"
    rf"|cent mille|cien mil|cem mil)( (de |d )?{_PEOPLE})?|per lakh( {_PEOPLE})?",
    "thousands": r"thousands?|(x ?)?(1 ?)?000( ?x|s)?|milliers|miles|milhares|mil|тыс\w*",
    "lakhs": r"lakhs?|lacs?",
    "millions": r"millions?|millones|milhoes|млн",
    "percent": r"%|pour ?cent(age)?|per ?cent(age)?|pct|por ?c(i?ento|enta[jg]e\w*)|percentual"
    r"|percentagem|процент\w*",
    "share": r"proportion|propor(cion|cao)|share|part|fraction|доля|удельныи вес",
    "to_100": r"0( to)? 100",
    "to_1": r"0( to)? 1",
    "date": rf"{YEAR}( \d\d)?",
    "result": r"\+",
    "currency": r"currency|us dollars|f cfa",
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
    "xpert": r"(gene ?)?xpert( ultra| mtb rif)?|truenat",
    "smear": r"(sputum )?smear|microscop\w+|frottis|bac+il+oscopi[ae]|микроскопи\w+|маз[ко]\w*",
    "culture": r"culture|cultivo|cultura|посев\w*",
    "visit": r"visite?|visita|consultation|consulta|визит\w*|посещени\w+",
    "xray": r"(chest )?x ?ray|radiogra\w+|рентген\w*",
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
    r"|size|taille|default|all ages|tous( les)? ages|todas (las|as) [ei]dades"
    r"|census|recensement|censo|перепис\w+|resident[e]?"
    r"|health|sanitaire|sanitari[oa]|salud|saude|optional|required|catchment|fy|who|oms|воз|est"
    r"|of|the|and|or|in|for|a|de|du|des|d|la|le|les|l|et|en|del|el|los|las|y|da|do|dos|das|e|em|os"
    r"|na|por|par|from|due to|due?s|и|в|с|у|по|на|за|от",
}
_IDEA = re.compile(
    "|".join(f"(?P<{idea or 'filler'}>(?:{words})(?= |$))" for idea, words in _IDEAS.items())
    + r"|(?P<unknown>\S+)"
)
_PRICE = re.compile(
    r"(?<![^\W_])((unit[ _])?(prices?|costs?)|prix|couts?|precios?|costos?|costes?|precos?|custos?"
    r"|unitai?r\w+|цена|стоимость|each)([ _](of|per|du|de la|de l|del|de|do|da|por|par))?(?![^\W_])"
    r"|(\bper |/ ?)(test|visit|course|unit)\b"
)
# A minus sign that ends a word is a test's result, as a plus sign is.
_MINUS = re.compile(r"[-−–](?=\s*(\)|$|ve\b))")
_JOINED_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
# Punctuation is dropped, but not the signs that change what a column means.
_WORD = re.compile(r"[^\W\d_]*[$¢-¥\u20a0-\u20bf]|[^\W_]+|[%‰±#<>+]")
_TOTAL = r"((grand|sub|sous|national)\W?)?(total[es]?|totaux|totales|итого|всего)"
_TOTAL_NAME = re.compile(
    rf"{_TOTAL}\b.*|.*\W{_TOTAL}\W*|(sum|average|mean|moyenne|promedio|jumlah|toplam|totaal"
    r"|(ins)?gesamt|razem|ogolem|усього|всього|tong (so|cong)|(общии )?итог)\W*"
    r"|.*(合计|总计|小计|合計|總計|総計|小計|総数)"
)
_NOTE = re.compile(
    r"[*†‡#]|```|(data )?(sources?|notes?|nb|n\.b|remarques?|fuentes?|fontes?|notas?|obs\w*"
    r"|источник\w*|примечани\w+)\s*([:.\-–]|$)"
)


def plain_words(text: str) -> str:
    """Return the words in lower case, split where a program joined them."""
    text = _JOINED_WORDS.sub(" ", text.replace("№", " n ").replace("º", " "))
    return " ".join(_WORD.findall(_MINUS.sub("+", fold(text))))


def without_price(text: str) -> tuple[str, bool]:
    """Return the text without its words for a price, such as "cost of", and whether it has any."""
    rest, count = _PRICE.subn(" ", fold(_JOINED_WORDS.sub(" ", text)))
    return (rest, True) if count else (text, False)


def ideas_in(text: str, currency: str = "") -> frozenset[str]:
    """Return the ideas in the text. Any other word, which may change them, gives "unknown"."""
    rest, is_price = without_price(text)
    found = {"price"} if is_price else set()
    for match in _IDEA.finditer(plain_words(rest)):
        is_money = match.lastgroup == "unknown" and is_currency(match[0], plain_words(currency))
        found.add("currency" if is_money else str(match.lastgroup))
    return frozenset(found - {"filler"})


def names_a_subgroup(text: str) -> bool:
    """Return whether the text is only a part of a place's people, such as "Rural", or all."""
    return bool(ideas := ideas_in(text)) and ideas <= {"subgroup", "total", "adults"}


def names_a_total(text: str) -> bool:
    return bool(_TOTAL_NAME.fullmatch(fold(text)))


def starts_a_note(text: str) -> bool:
    return bool(_NOTE.match(fold(text)))
