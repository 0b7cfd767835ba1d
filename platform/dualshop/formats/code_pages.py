"""Guess the code page of text that is not Unicode.

A shop's file is mostly digits with a few names, which is too little for statistics of language
alone. So the code pages under which the names could be words at all are found first. Among
those the commonest wins, and charset-normalizer tells Cyrillic from the other alphabets.
"""

import re
from itertools import islice

from charset_normalizer import from_bytes

# For each code page, the letters beyond ASCII of each language that is written in it.
_LATIN = {
    "cp1252": "äöüßé àâçéèêëîïôùûü áéíñóúü àèéìòù áàâãçéêíóôõú åæøé åäöé àçèéíïòóúü",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "çğıöşüâîû",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äõöüšž",
}
_SCRIPTS = {
    "cp1251": "[а-яёіїєґў]*[аеёиоуыэюяіїєъ][а-яёіїєґў]*|[а-яё]{1,3}",
    "cp1253": "(?=.*[άέήίόύώ])[α-ωάέήίόύώϊϋ]+|[α-ω]",
    "cp1255": "[אבגדהוזחטיכלמנסעפצקרשת]*[א-ת]",
    "cp1256": "[ء-يپچژکگ]+",
}
# The two-byte codes of everyday characters: hangul, kana, and the commoner ideographs.
_EVERYDAY = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_CODE_PAGES = [*_LATIN, *_SCRIPTS, *_EVERYDAY]
_WORD = re.compile(r"[^\W\d_]+")
# An accented letter and the plain one after it often make one two-byte character.
_ALONE_IN_WORD = re.compile(r"[A-Za-z][^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f][a-z]")
_SYMBOLS = "°²³½¼×€£§©®«»‘’“”„–—…·№\xa0"


def guess_code_page(data: bytes, related: str = "") -> str | None:
    """Return the likeliest code page under which `data` decodes, if there is one.

    `related` is text that is known to have some of the same names.
    """
    # No two-byte code holds a byte below 0x30, so these pieces never split a character.
    pieces = (piece[0] for piece in re.finditer(rb"[\x30-\xff]+", data))
    foreign = (piece for piece in pieces if not piece.isascii() and len(piece) < 200)
    sample = b"\n".join(dict.fromkeys(islice(foreign, 2000)))
    if not sample:
        return None
    known = {word for word in _WORD.findall(related) if not word.isascii()}
    scores = {
        page: (len(known & set(_WORD.findall(sample.decode(page)))), _plausibility(sample, page))
        for page in _CODE_PAGES
        if _decodes(data, page)
    }
    best = [page for page, score in scores.items() if score == max(scores.values())]
    if "cp949" in best and len(best) > 1 and _is_odd_korean(sample.decode("cp949")):
        best.remove("cp949")
    if len(best) < 2 or best[0] not in _SCRIPTS:
        return best[0] if best else None
    match = from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match else best[0]


def _is_odd_korean(text: str) -> bool:
    """A few ideographs can pass for hangul, but then tend to end in consonants that are rare."""
    syllables = set(re.findall("[가-힣]", text))
    finals = {(ord(syllable) - ord("가")) % 28 for syllable in syllables}
    return len(syllables) < 5 and not finals <= {0, 1, 4, 8, 16, 17, 21}  # none, ㄱㄴㄹㅁㅂㅇ


def _decodes(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _plausibility(sample: bytes, page: str) -> float:
    """The share of the characters beyond ASCII that stand where a writer could have put them."""
    text = sample.decode(page)
    foreign = [char for char in text if not char.isascii()]
    if page in _EVERYDAY:
        everyday = re.compile(_EVERYDAY[page], re.DOTALL)
        good = sum(bool(everyday.fullmatch(char.encode(page))) for char in foreign)
        return (good - len(_ALONE_IN_WORD.findall(text))) / len(foreign)
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    words = [word for word in words if word in (word.lower(), word.upper(), word.title())]
    if page in _SCRIPTS:
        good = sum(len(word) for word in words if re.fullmatch(_SCRIPTS[page], word.lower()))
    elif page == "cp1252":  # a Western workforce has names from many languages
        good = sum(_accents_of_one_language([word], page) for word in words)
    else:
        good = _accents_of_one_language(words, page)
    inside_words = re.findall(r"[£²³½¼×§©®«»°](?=[^\W\d_]{2})|(?<=[^\W\d_]{2})[£²³½¼×§©®°]", text)
    symbols = sum(char in _SYMBOLS and not char.isalpha() for char in foreign) - len(inside_words)
    return (good + symbols) / len(foreign)


def _accents_of_one_language(words: list[str], page: str) -> int:
    """Count the accented letters in the words that fit the best-fitting alphabet."""
    accents = [re.sub(r"[A-Za-zİ]", "", word).lower() + "ı" * word.count("İ") for word in words]
    # Only a word of one letter has no plain letter.
    accents = [a for a, word in zip(accents, words, strict=True) if len(a) < max(2, len(word))]
    alphabets = (set(letters + "µºª") for letters in _LATIN[page].split())
    return max(sum(len(a) for a in accents if set(a) <= alphabet) for alphabet in alphabets)
