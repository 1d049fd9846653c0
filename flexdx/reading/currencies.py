"""Recognises currency marks. The lists are closed so that "2 MLN" or "2 k€" is never read as 2."""

import unicodedata


def _words(text: str) -> frozenset[str]:
    return frozenset(text.casefold().split())


_CODES = _words("""
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP
    BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD GBP GEL
    GHS GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW
    KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR
    MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR
    SDG SEK SGD SLE SLL SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD
    UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL
""") - {"lak"}  # "2 lak" is also a spelling of 2 lakh, which is 200,000.
_ABBREVIATIONS = _words("Rs Rp Tk Ksh Kshs Tsh Tshs Ush Shs Bs Br Fr kr Nu S/ руб грн")
_NAMES = _words("""
    R RM RMB CFA FCFA zł Kč lei birr naira taka baht yuan dollar dollars euro euros peso pesos
    rand rupee rupees shillings GH¢ сом тенге 元 円 원
""") | {"f cfa", "us dollars"}
_COUNTRY_PREFIXES = _words("US U.S. R A AU C CA NZ HK S SG N NT Z RD J TT EC MX Mex Int I E GH CN")
# Their coins are thousandths, so "12,500" may well be twelve and a half.
_THREE_DECIMALS = _words("BHD IQD JOD KWD LYD OMR TND DT KD")


def is_currency(text: str, own_label: str = "") -> bool:
    mark = text.strip().casefold()
    if not mark:
        return False
    if mark == own_label.strip().casefold() or mark in _CODES or mark in _NAMES:
        return True
    if mark == "lak":
        return text.strip() == "LAK"
    if mark.removesuffix(".") in _ABBREVIATIONS:
        return True
    signs = [c for c in mark if unicodedata.category(c) == "Sc"]
    if len(signs) != 1 or signs[0] in "¢￠":
        return False
    country = mark.strip(signs[0]).strip()
    return not country or country in _COUNTRY_PREFIXES or country in _CODES


def is_abbreviation(text: str) -> bool:
    """Return whether a dot after this mark belongs to the mark, as in "Rs.500"."""
    return text.casefold() in _ABBREVIATIONS


def has_three_decimals(text: str) -> bool:
    return text.strip().casefold() in _THREE_DECIMALS
