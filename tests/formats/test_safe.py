import errno
import os
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dualshop.formats.atomic import write_atomically
from dualshop.formats.safe import csv_cell, file_name, from_csv_cell


def test_file_names_are_safe_and_distinct():
    names = [
        "a/b",
        "a\\b",
        "a b",
        "a-b",
        "..",
        "../x",
        "",
        "CON",
        "nul.txt",
        "车床",
        "铣床",
        "x" * 999,
    ]
    stems = [file_name(name) for name in names]
    assert len(set(stems)) == len(names)
    assert all(re.fullmatch(r"\w[\w-]{0,79}", stem, re.ASCII) for stem in stems)
    assert file_name("DMK01") == "DMK01"


@pytest.mark.parametrize("text", ["=A1", "+1", "-x", "@SUM(A1)", "\t=A1", "'=A1"])
def test_formulas_are_marked_as_text(text):
    assert csv_cell(text) == "'" + text


@pytest.mark.parametrize("value", ["J1", "007", "'t Hooft", "3D printer", -4, 1.5, None])
def test_other_cells_are_left_alone(value):
    assert csv_cell(value) == value


@given(st.text("'=-07. aE"))
def test_the_mark_can_be_undone(text):
    assert from_csv_cell(csv_cell(text)) == text


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "new" / "a.txt"
    write_atomically(path, "old")

    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space left.*a\.txt"):
        write_atomically(path, "new")
    assert [(p.name, p.read_text()) for p in path.parent.iterdir()] == [("a.txt", "old")]
