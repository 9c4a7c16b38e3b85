import csv
import math

import numpy as np
import pytest
from openpyxl import load_workbook

from fem import InputError
from fem.files.spreadsheets import NUMBER, Column, read_table, sheet_names
from fem.files.table_writer import Marked, csv_line, write_sheets, write_table

NAMES = ["=1+1", "+A1", "-B2", "@SUM(A1)", "'=kept", "Träger Ø90", 'a "b", c; d', "two\nlines", "007", "#N/A"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_names_and_numbers_come_back_unchanged(tmp_path, suffix):
    path, values = tmp_path / f"t{suffix}", [-1.25 * 10.0**power for power in range(-5, 5)]
    write_table(path, ["name", "value"], zip(NAMES, values, strict=True))
    table = read_table(path, [Column("name"), Column("value", NUMBER)])
    assert table.column("name") == NAMES
    assert table.column("value") == pytest.approx(values, rel=1e-15)


def test_a_csv_line_guards_text_and_leaves_numbers():
    cells = ["=A1", " =A1", "-3", -3, np.float64(0.1), np.int64(7), None, math.nan, np.True_, -0.0]
    assert csv_line(cells) == "'=A1,' =A1,'-3,-3,0.1,7,,,true,0.0\n"
    assert next(csv.reader([csv_line(['a,"b"', "c"])])) == ['a,"b"', "c"]


def test_a_workbook_holds_no_formula(tmp_path):
    write_table(tmp_path / "t.xlsx", ["=h", "b", "c", "d"], [["=1+1", np.float32(2), math.inf, "a\0"]])
    rows = load_workbook(tmp_path / "t.xlsx").active.iter_rows()
    cells = [(cell.value, cell.data_type) for row in rows for cell in row]
    assert cells[0] == ("=h", "s")
    assert cells[4:] == [("=1+1", "s"), (2, "n"), ("inf", "s"), ("a\ufffd", "s")]


def test_sheet_names_are_made_legal_and_distinct(tmp_path):
    write_sheets(tmp_path / "t.xlsx", dict.fromkeys(["a/b", "A:B", "x" * 40, "x" * 41, ""], (["h"], [])))
    assert sheet_names(tmp_path / "t.xlsx") == ["a b", "A B 2", "x" * 31, "x" * 29 + " 2", "Table"]


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_failure_leaves_the_old_file(tmp_path, name):
    def rows():
        yield [1]
        raise InputError("stopped")

    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match="stopped"):
        write_table(tmp_path / name, ["a"], rows())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_format_that_cannot_hold_the_table_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.tsv or \.xlsx"):
        write_table(tmp_path / "t.xls", ["a"], [])
    with pytest.raises(InputError, match="one table, not 2"):
        write_sheets(tmp_path / "t.csv", {"a": (["h"], []), "b": (["h"], [])})


def test_a_marked_number_stays_a_number(tmp_path):
    write_table(tmp_path / "t.xlsx", ["load"], [[Marked(1.5, "*")]])
    cell = load_workbook(tmp_path / "t.xlsx").active["A2"]
    assert (cell.value, cell.number_format, csv_line([Marked(1.5, "*")])) == (1.5, 'General" *"', "1.5\n")
