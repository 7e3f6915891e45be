"""The letters of the languages that each legacy code page was used for, the commonest first.

For a language in Latin letters, only those beyond ASCII are listed. Each has a pattern for the
places in a word where it never puts them.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Language:
    letters: str
    never: str = "(?!)"


WESTERN = (
    Language(
        "éèàêçôâîûùëïœü",
        r"\bè(?!r|s\b)|è\b|è[aeiouy]|à\B|(?<!o)ù|ù\B|ç\b|ç[^aou]|[ôâî]\b|[êâîôû][aeiouy]",
    ),
    Language("äüöß", r"\bß"),
    Language("óíáéñúüºª", r"ñ\b|ñ[^aeiouáéíóú]|[ºª]\w|\w\w[ºª]"),
    Language("ãçáéíóêõúâôà", r"ç\b|ç[^aouãõ]|õ(?!e)|ã[^oesi]|[^mhçflrs]ã\b|à[^sq]|\Bà|[âê][aeiou]"),
    Language("àèùòìé", r"[àèùòì]\B"),
    Language("àèéóíòçúïü", r"ç[^aou]|[àèò][aeo]|\b[àèò]|è[kn][aiou]\b|[aeiou]è"),
    Language("ùìòàè", r"[àèìòù]\b|\b[èì]|[èìò][ay]"),
    Language("äåöé"),
    Language("åøæé", r"[aeiou]æ|æ[aiou]|[^kræ]æ\b|[aeiou]ø|ø[aou]"),
    Language("äõüö", r"õ\b"),
    Language("ëéïèÿ", r"\b[ëï]|è[aeiouy]"),
    Language(
        "ðáíþóöæúéýø", r"\bð|[^aeiouyáéíóúýæöørgfl]ð|\wþ|þ\b|þ[^aeiouyáéíóúýæörjv]|ý.*ý|\w\wý\b"
    ),
)
_CENTRAL = (
    Language("łężąóśćńź", r"\b[ąęń]"),
    Language("íáěéžýřčšůúňťďó", r"\b[ěůý]"),
    Language("áíýčžéúšľťôňóäďĺŕ", r"\b[ýä]"),
    Language("éáöóőüíúű"),
    Language("čšžćđ"),
    Language("ăşţîâ"),
)
LATIN = {
    "cp1250": _CENTRAL,
    "cp1254": (Language("ıüşçğöİâîû", r"\bğ|[^aeiouıöüâ]ğ"),),
    "cp1257": (Language("ėšųįąžūčę"), Language("āēīšūņļžčķģ"), Language("äõüöšž")),
    "iso8859_2": _CENTRAL,
}
_CYRILLIC = (
    Language(
        "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё", r"\b[ьъы]|[аеиоуыэюя][ьъы]|[^аеёиоуыэюя]й|ъ[^еёюя]|ъ\b"
    ),
    Language("оаніивертскулдмпязьбгчхйцжюшїєщфґ", r"\bь|[аеиоуіюя]ь"),
    Language("аоиентрсвлкдпмзъягубчцйжщхшфюь", r"\bь|ъ\b|[аеиоу]ъ|ъ[аеиоу]"),
    Language("аиоенрстјвудкмлпзгбчцшћжхњљђфџѓќ"),
)
_GREEK = Language(
    "αοιετνηρσκπμλςυίάόέγδήωύχθφώβξζψϊϋΐ", r"ς\B|[άέήίόύώ]\w*[άέήίόύώ]|\w[βγδζθκλμπτφχψ]\b|\b[ϊϋΐ]"
)
_ARABIC = Language("اليمونربتةدعسهفكقأحجیشطصخإىزثضغذئءکظآؤگپچژ", r"[ةى]\B|\b[ةئؤى]")
OTHER_SCRIPTS = {
    "cp1251": _CYRILLIC,
    "koi8_u": _CYRILLIC[:2],
    "cp866": _CYRILLIC[:1],
    "cp1253": (_GREEK,),
    "iso8859_7": (_GREEK,),
    "cp1255": (Language("יוהלארתבמנשעםדקחפסכגטצןזךףץ", r"[ךםןףץ]\B|\w[כמנצ]\b"),),
    "cp1256": (_ARABIC,),
    "cp874": (
        Language(
            "านรอกเงม่ยลวั้ดีทิสตะบปคหแพขจไชใู็ุื์โำึถซผญศธณษภฟฉฐฝฮฤฏฎ๊๋ๆฒฑฬฆฌฯ",
            r"^[่้๊๋ัิีึืุู็์าะำ]|[เแโใไ]([่้๊๋ัิีึืุู็์าะำเแโใไ]|$)|[ัิีึืุู]{2}",
        ),
    ),
}
# The commonest syllables and characters, which tell Korean from Chinese in the same bytes.
COMMON = set(
    "이다는의에가을하지고한로서기사은리도자아나를어시대수그인스일니해라정주요게여마보내우부상구전제"
    "있미소장만들트연신성안세오동비무바야너날랑노래말별밤눈물김박영진민현희경유방년단소녀꿈길봄늘망"
    "的一是不了人我在有他这中大来上国个到说们为子和你地出道也时年得就那要下以生会自着去之过家学对可"
    "她里后小么心多天而能好都然没日于起还发成事只作当想看文无开手十用主行方又如前所本见经头面公同三"
    "爱情歌月花风雨梦夜海光红美曲乐王张李陈林周刘愛風夢紅樂張陳劉這來國個說們為時會過學對後無開見"
)
