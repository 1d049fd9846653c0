"""Tells the Chinese, Japanese and Korean code pages apart.

The same bytes are valid in several of them, and a few names are too little for a detector of prose.
But place names draw on few characters, which only the right code page gives.
"""

import re
from typing import NamedTuple

_SHARED = (
    "省市区州山川江河湖海南北西中上下大小高平安新林城京都天津宁水田原石金口内外名称人地年数率病核患者"
    "合全本和太白青清永武文化德福台古三五九阳井泉元光明昌宜吉化道村木花松竹"
)
_SIMPLIFIED = (
    "县镇乡东广庆苏浙徽建贵云陕甘肃蒙藏疆辽黑龙重四深圳杭成汉沙郑济岛连沈滨长春尔哈肥厦门珠佛莞桂柳"
    "昆兰银拉萨乌鲁木齐呼浩特唐保定邯郸同锡常徐扬温波嘉兴绍华丰临凤宝张家溪岭湾峰自治族旗盟朝淀浦黄"
    "总计结发例报告耐药街远通顺义怀罗万乐庄潭岳衡襄荆洛开封泰威烟坊遵"
)
_TRADITIONAL = (
    "縣區鄉鎮臺灣東廣園桃雄基隆苗栗彰投雲嘉義屏蘭蓮澎門連港澳龍萬華信士淡板橋重莊店蘆汐止豐鳳岡興寧"
    "陽慶蘇頭屯里埔林壢寮營總計結發數稱例深圳沙旺角灣仔觀塘朗"
)
_JAPANESE = (
    "県府町郡東阪神奈埼玉千葉茨栃群馬森岩手宮秋形島潟富梨長野岐阜静岡愛知重滋賀兵庫良歌鳥取根広徳香媛"
    "佐崎熊分鹿児沖縄札幌仙横浜屋戸堺沢宿渋谷港品世足立橋目黒杉並豊練飾崎宇那覇姫路尼柏船函館旭結罹計"
)
_KOREAN = (
    "시군구도읍면동리서울특별광역자치부산대인천주전세종경기강원충청북남라상제수성고양용창안포항김해평택"
    "화의정파명흥여순목익진영통거마춘릉속초삼척태백공보령아논계룡당문송노은관악금로중랑봉작등연사하래달"
    "유덕미오이과왕일장곡례무함암신합국지름결핵환발생률총소홍횡철음괴단옥예임실창담완칠"
)


class _CodePage(NamedTuple):
    name: str
    everyday: tuple[tuple[int, int], ...]  # the codes of its standard's first level
    in_names: frozenset[str]


_KANA = "".join(map(chr, range(0x3041, 0x30FD)))
_CODE_PAGES = (
    _CodePage("gb18030", ((0xB0A1, 0xD7F9),), frozenset(_SHARED + _SIMPLIFIED + _TRADITIONAL)),
    _CodePage("cp949", ((0xB0A1, 0xC8FE),), frozenset(_KOREAN)),
    _CodePage(
        "cp932", ((0x829F, 0x8396), (0x889F, 0x9872)), frozenset(_SHARED + _JAPANESE + _KANA)
    ),
    _CodePage("cp950", ((0xA440, 0xC67E),), frozenset(_SHARED + _TRADITIONAL)),
    _CodePage(
        "euc_jp", ((0xA4A1, 0xA5F6), (0xB0A1, 0xCFD3)), frozenset(_SHARED + _JAPANESE + _KANA)
    ),
)
_SAMPLE = 2000


def east_asian_code_page(content: bytes, may_be_russian: bool) -> str | None:
    """Return the likeliest of these code pages, or None if none is likely."""
    scores = {page.name: _score(content, page, may_be_russian) for page in _CODE_PAGES}
    best = max(scores, key=lambda name: scores[name])
    return best if scores[best] else None


def _score(content: bytes, page: _CodePage, may_be_russian: bool) -> float:
    try:
        text = content.decode(page.name)
    except UnicodeDecodeError:
        return 0
    letters = [c for c in text[:200_000] if not c.isascii() and c.isalpha()][:_SAMPLE]
    if len(letters) < 2:
        return 0
    codes = (int.from_bytes(letter.encode(page.name, "replace")) for letter in letters)
    everyday = sum(any(low <= code <= high for low, high in page.everyday) for code in codes)
    in_names = sum(letter in page.in_names for letter in letters)
    is_likely = in_names > 0.6 * len(letters) or (
        everyday >= 0.8 * len(letters) and in_names >= max(2, 0.25 * len(letters))
    )
    # Unusual names still count if no other script would do. Russian capitals pass as Chinese.
    in_latin_words = re.search(r"[A-Za-z][^\x00-\x7f]|[^\x00-\x7f][A-Za-z]", text[:200_000])
    if everyday == len(letters) > 3 and not (may_be_russian or in_latin_words):
        is_likely = True
    return (2 * in_names + everyday) / len(letters) if is_likely else 0
