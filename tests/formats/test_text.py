import gzip

import pytest

from dualshop.formats.notes import InputWarning
from dualshop.formats.text import read_text
from dualshop.shop.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")  # an ordinary file is read in silence

TEXT = "job,machine\nJ1,Fräse 车床\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_and_line_ends(save, encoding, line_end):
    data = TEXT.replace("\n", line_end).encode(encoding)
    assert read_text(save(data, "a.csv")) == TEXT
    assert read_text(save(gzip.compress(data, mtime=0), "packed")) == TEXT


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1252", "Müller"),
        ("cp1252", "FRÄSE"),
        ("cp1252", "Hélène,Søren,Zoë,Muñoz,Ø20,90°"),
        ("cp1250", "Łukasz,Piła"),
        ("cp1250", "Dvořák,Frézka"),
        ("cp1251", "Иванов,Пила"),
        ("cp1253", "Τόρνος,Μαρία"),
        ("cp1254", "Işık,Çağrı"),
        ("gb18030", "车床,铣床,张伟"),
        ("gb18030", "车床"),
        ("cp932", "旋盤,フライス"),
        ("cp949", "선반,김철수"),
        ("cp950", "車床,陳大文"),
    ],
)
def test_a_code_page_is_guessed_aloud(save, code_page, names):
    text = f"job,machine\nJ1,{names}\n"
    with pytest.warns(InputWarning, match=f"code page {code_page}"):
        assert read_text(save(text.encode(code_page), "a.csv")) == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("Säge\nFräse\n".encode() + b"M\xfcller", "line 3: the file is UTF-8, but"),
        (b"\0", "not text"),
        (TEXT.encode("utf-16")[:-1], "truncated"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "gzip archive is truncated"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
    ],
)
def test_damage_is_named(save, data, cause):
    with pytest.raises(InputError, match=cause):
        read_text(save(data, "a.csv"))


def test_a_missing_file_gets_the_nearest_name(save):
    with pytest.raises(InputError, match=r'no such file\. Did you mean "week12\.csv"'):
        read_text(save("", "week12.csv").with_name("week21.csv"))
