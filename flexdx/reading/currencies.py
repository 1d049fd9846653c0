"""Says which currencies a mark may stand for. The lists are closed, so "2 MLN" is never just 2."""

import re
import unicodedata
from functools import lru_cache

_CODES = """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP
    BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD GBP GEL
    GHS GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW
    KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR
    MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR
    SDG SEK SGD SLE SLL SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD
    UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL
"""
_DOLLARS = "USD AUD BBD BMD BND BSD BZD CAD FJD GYD HKD JMD KYD LRD NAD NZD SBD SGD SRD TTD TWD XCD"
_PESOS = "ARS CLP COP CUP DOP MXN UYU"
# Each entry is some marks, without spaces, and then the currencies that they are used for.
_USES = f"""
    $: {_DOLLARS} {_PESOS} ZWL BRL CVE MOP NIO TOP WST; dollar dollars: {_DOLLARS} ZWL;
    peso pesos: {_PESOS} PHP; us$ u$s usdollar usdollars: USD; € euro euros: EUR;
    r$: BRL; a$ au$: AUD; c$: CAD NIO; ca$: CAD; nz$: NZD; hk$: HKD; s$ sg$: SGD; n$: NAD;
    nt$: TWD; z$: ZWL; rd$: DOP; j$: JMD; tt$: TTD; ec$: XCD; mx$ mex$: MXN; l$: LRD;
    £: GBP EGP LBP SDG SSP SYP; e£: EGP; ¥ 元 yuan rmb cn¥: CNY; ¥ 円: JPY; ₩ 원: KRW KPW;
    rs ₨ rupee rupees: INR PKR NPR LKR MUR SCR; ₹: INR; rp: IDR; tk ৳ taka: BDT; nu: BTN;
    sh shs shillings: KES TZS UGX SOS; ksh kshs: KES; tsh tshs: TZS; ush: UGX;
    cfa fcfa: XAF XOF; f fr: XAF XOF BIF CDF CHF DJF GNF KMF RWF; fc: CDF; frw: RWF;
    r rand: ZAR; ₦ n naira: NGN; ₵ gh₵ gh¢: GHS; br: ETB BYN; birr: ETB; kz: AOA; mt: MZN;
    k: MMK MWK PGK ZMW; mk: MWK; zk: ZMW; m: LSL; p: BWP PHP; bs: BOB VES; s/: PEN; q: GTQ;
    ₡: CRC; ₲: PYG; ₱: PHP; rm: MYR; ฿ baht: THB; ₫ đ: VND; ៛: KHR; ₭: LAK; ₮: MNT; ؋: AFN;
    руб ₽: RUB BYN; грн ₴: UAH; тенге ₸: KZT; сом: KGS UZS; ₼: AZN; ₾: GEL; ֏: AMD; ₺: TRY;
    zł zl: PLN; kč kc: CZK; lei: RON MDL; kr: DKK ISK NOK SEK; ₪: ILS; ﷼: IRR SAR YER;
    dt: TND; kd: KWD
"""
_MARKS = {code.casefold(): {code} for code in _CODES.split()}
for _marks, _codes in (use.split(":") for use in _USES.split(";")):
    for _mark in _marks.split():
        _MARKS.setdefault(_mark, set()).update(_codes.split())
# Their coins are thousandths, so "12,500" may well be twelve and a half.
_THREE_DECIMALS = {"BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"}
US_DOLLAR = "US$"


def _key(text: str) -> str:
    return re.sub(r"[\s.]", "", text).casefold()


@lru_cache(maxsize=1024)
def codes_of(text: str) -> frozenset[str]:
    """Return the ISO codes that a mark may stand for. An unlisted sign stands for itself."""
    mark = _key(text)
    if mark == "lak" and "LAK" not in text:  # "2 lak" is a spelling of 2 lakh, which is 200,000
        return frozenset()
    signs = [c for c in mark if unicodedata.category(c) == "Sc" and c not in "¢￠"]
    if mark in _MARKS or len(signs) != 1:
        return frozenset(_MARKS.get(mark, ()))
    # The sign may also come first, as in $US, or go with a code, as in MXN$.
    rest = mark.strip(signs[0])
    with_code = _MARKS.get(rest, ()) if len(rest) == 3 else ()
    return frozenset(_MARKS.get(rest + signs[0], with_code) if rest else signs)


def _codes_of_label(label: str) -> frozenset[str]:
    """Return the codes of a run's currency, which may be named in words, as "Mexican pesos"."""
    if _key(label) == "$":
        return codes_of(US_DOLLAR)
    named = [codes for word in re.findall(r"\w{3,}", label) if (codes := codes_of(word))]
    return codes_of(label) or min(named, key=len, default=frozenset())


def is_own(mark: str, label: str) -> bool:
    """Return whether the mark may stand for the currency with this label."""
    return _key(mark) == _key(label) or bool(codes_of(mark) & _codes_of_label(label))


def is_same_currency(label: str, other: str) -> bool:
    """Return whether two labels surely name one currency, as KES and KSh do."""
    codes = _codes_of_label(label)
    return _key(label) == _key(other) or (len(codes) == 1 and codes == _codes_of_label(other))


def is_currency(text: str, label: str = "") -> bool:
    """Return whether the text is a currency's mark. A lone letter can only be the run's own."""
    is_letter = len(_key(text)) == 1 and text.isascii() and text[0].isalpha()
    return bool(_key(text)) and (is_own(text, label) or (not is_letter and bool(codes_of(text))))


def is_foreign(text: str, label: str) -> bool:
    return is_currency(text) and not is_own(text, label)


def is_us_dollar(mark: str, label: str) -> bool:
    """Return whether a foreign mark is surely the US dollar. An unknown currency may use $ too."""
    codes = codes_of(mark)
    return "USD" in codes and (len(codes) == 1 or bool(_codes_of_label(label)))


def mark_around(shown: str) -> str:
    """Return the currency's mark in a cell as it is shown, or in its format, if there is one."""
    mark = re.sub(r'[-\d#?.,()"\\]', "", shown).strip()
    return mark if codes_of(mark) else ""


def is_abbreviation(text: str) -> bool:
    """Return whether a dot after this mark belongs to the mark, as in "Rs.500"."""
    is_short_word = len(text) > 1 and text[0].isalpha() and text.upper() not in _CODES.split()
    return is_short_word and text[-1] not in "$£¥₵¢" and is_currency(text)


def has_three_decimals(text: str) -> bool:
    return bool(codes_of(text) & _THREE_DECIMALS)
