import datetime
import random
import zipfile

import pytest
from openpyxl import Workbook

from fem import InputError
from fem.files import units
from fem.files.spreadsheets import NUMBER, Column, cells, read_table, sheet_names

COLUMNS = [
    Column("name"),
    Column("moment", units.MOMENT, aliases=["M"]),
    Column("free_play", units.RATIO, optional=True),
]
ROWS = [
    {"name": "Träger", "moment": 1.5e6, "free_play": pytest.approx(0.005)},
    {"name": "b", "moment": -2.25e6, "free_play": None},
]
PLAIN = "name,moment (kNm),free_play\nTräger,1.5,0.005\nb,-2.25,\n"


@pytest.fixture
def read(tmp_path):
    def run(content, columns=COLUMNS, **options):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "t.csv", columns, **options)

    return run


def workbook(path, formats=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    book.save(path / "t.xlsx")
    return path / "t.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    assert read(PLAIN.replace("\n", line_end).encode(encoding)).rows == ROWS


@pytest.mark.parametrize(
    "text",
    [
        "NAME;Moment [kN·m];Free Play\nTräger;1,500;0,005\nb;−2,25;-\n",
        "sep=;\nname;M / kNm;free play in mrad\nTräger;1,5;5\nb;-2,25\n",
        "Tests, series 2\n\n,,\nname\tmoment_kNm\tfree-play (%)\n\nTräger\t1.5\t0.5\n\t\t\nb\t-2.25\t\n\n",
        'name,moment,free_play\n"Träger" , "1,5 kNm",5 mrad\nb,"-2,250,000",n/a',
        "name,moment (kNm),free_play\n,-,[-]\nTräger,1.5,0.005\nb,-2.25,\n",
        "name;moment;free_play\n;[kNm];[mrad]\nTräger;1,5;5\nb;-2,25;\n",
        ";name;moment (Nm);free_play;\n;Träger;1.500;0,005;\n;b;-2.250,0;;\n",
        "free_play|moment (Nm)|name\n5E-3|1\u00a0500|Träger\n|-2'250|b\n",
    ],
)
def test_the_same_table_as_people_write_it(read, text):
    assert read(text).rows == ROWS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;moment\na;1,250\n", "row 2, column 'moment': '1,250' is ambiguous; write 1250"),
        ("name;moment\na;1.250\n", "'1.250' is ambiguous"),
        ("name;moment\na;2,5\nb;1.250\n", "row 3, column 'moment': '1.250' is ambiguous"),
        ('name,moment\na,2.5\nb,"1,250"\n', "'1,250' is ambiguous"),
        ("name,moment\na,1,5\n", "row 2: '5' in column 3 has no heading; with decimal commas"),
        ("name,moment\na,1 5\n", "expected a number"),
        ("name,moment\na,1.2.3\n", "expected a number"),
        ("name,moment\na,nan\n", "expected a number"),
        ("name,moment\na,1e999\n", "finite"),
        ("name,moment\n\na,\n", "row 3, column 'moment': the cell has no value"),
        ("name,moment (kN)\na,1\n", "row 1, column 'moment (kN)': 'kN' has the wrong dimension"),
        ("name,moment (100 kNm)\na,1\n", "unknown unit"),
        ("name,moment,free_ply\na,1,2\n", "unknown column 'free_ply'; did you mean 'free_play'"),
        ("name,moment,M\na,1,2\n", "head the same column"),
        ("name,free_play\na,1\n", "no column is headed 'moment'"),
        ("name,moment\na,1\nb,3\nMean,2\n", "row 4: 'Mean' starts a summary"),
        ('name,moment\n"a,1\nb,2\n', "row 2: cannot be split"),
        ("name,moment\n", "no rows"),
        ("\n", "is empty"),
        (b"\xd0\xcf\x11\xe0 old", "save it as plain .xlsx"),
        (b"PK\x03\x04 broken", "not a readable .xlsx"),
    ],
)
def test_bad_content_is_named(read, text, message):
    with pytest.raises(InputError) as caught:
        read(text)
    assert message in str(caught.value)
    assert caught.value.file.endswith("t.csv")


def test_options(read):
    assert read("name;moment\na;1.250\n", decimal=",").column("moment") == [1250]
    assert read("name;moment\na;1.250\n", decimal=".").column("moment") == [1.25]
    assert read(PLAIN, units="kN-m").column("moment") == [1.5, -2.25]
    table = read(",name,moment arm,M (Nm)\n0,a,x,2\n", ignore_others=True)
    assert (table.column("moment"), table.places) == ([2000], ["row 2"])
    assert table.units == {"name": "", "moment": "Nm"}


def test_one_column_of_decimal_commas_and_a_labelled_number(read):
    assert read("Cost (€/m)\n1,5\n2\n", [Column("cost", NUMBER)]).column("cost") == [1.5, 2]


def test_columns_that_differ_only_in_case(read):
    assert read("e,E\n1,2\n", [Column("E", NUMBER), Column("e", NUMBER)]).rows == [{"E": 2, "e": 1}]


def test_size_limits(read, tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "MAX_TABLE_CELLS", 7)
    with pytest.raises(InputError, match="past the limit"):
        read(PLAIN)
    monkeypatch.setattr(cells, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        sheet_names(workbook(tmp_path, a=[]))


def test_a_workbook_with_notes_a_title_and_percentages(tmp_path):
    rows = [["Title"], [], ["Name", "Moment\n(kNm)", "free play (%)"], ["Träger", 1.5, 0.005], ["b", "-2,25"]]
    table = read_table(workbook(tmp_path, {"C4": "0.0%"}, notes=[["none"]], data=rows), COLUMNS)
    assert table.rows == ROWS
    assert table.places == ["sheet 'data', row 4", "sheet 'data', row 5"]


def test_two_fitting_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path, one=[["name", "M"], [90, 1]], two=[["name", "M"], [1.5, 2]])
    assert read_table(path, COLUMNS, sheet="ONE").column("name") == ["90"]
    with pytest.raises(InputError, match="'one', 'two' all hold"):
        read_table(path, COLUMNS)
    with pytest.raises(InputError, match="did you mean 'two'"):
        read_table(path, COLUMNS, sheet="tow")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "no saved result"),
        ("#DIV/0!", "#DIV/0!"),
        (datetime.date(2020, 5, 1), "date"),
        (True, "True"),
    ],
)
def test_a_cell_with_no_number_is_not_taken_as_empty(tmp_path, cell, message):
    with pytest.raises(InputError, match=f"sheet 's', row 2, column 'free_play': .*{message}"):
        read_table(workbook(tmp_path, s=[["name", "M", "free_play"], ["a", 1, cell]]), COLUMNS)


def test_any_local_spelling_is_read_right_or_refused(read):
    rng, accepted = random.Random(1), 0
    for _ in range(400):
        mark, group = rng.choice([".,", ". ", ".'", ",.", ", ", (".", ""), (",", "")])
        places = rng.randrange(5)
        values = [
            round(rng.uniform(-1, 1) * 10 ** rng.randrange(8), places) for _ in range(rng.randint(1, 4))
        ]
        cells = [f"{value:,.{places}f}".translate({44: group, 46: mark}) for value in values]
        try:
            table = read("name;moment\n" + "".join(f"a;{cell}\n" for cell in cells))
        except InputError as error:
            assert "ambiguous" in error.cause
        else:
            assert table.column("moment") == values
            accepted += 1
    assert accepted > 350


def damaged(rng, data):
    pieces = [*(bytes([byte]) for byte in b"\",;\t\n\r\0\xff.-e9(/[%' <>"), b"sep=", b"9" * 400, b"kN", b""]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice(pieces) + data[at + rng.randrange(3) :]
    return data


@pytest.mark.filterwarnings("ignore::fem.InputWarning")
def test_damaged_files_give_rows_or_an_input_error(read, tmp_path):
    rng, outcomes = random.Random(2), set()
    with zipfile.ZipFile(workbook(tmp_path, s=[["name", "M (Nm)"], ["a", 1.5], ["b", 2]])) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    for trial in range(1600):
        content = damaged(rng, PLAIN.encode())
        if trial % 16 == 0:
            victim = rng.choice(["xl/worksheets/sheet1.xml"] * 9 + list(parts))
            with zipfile.ZipFile(tmp_path / "d.zip", "w") as target:
                for name, data in parts.items():
                    target.writestr(name, damaged(rng, data) if name == victim else data)
            content = (tmp_path / "d.zip").read_bytes()
        try:
            assert all(abs(moment) <= 1e30 for moment in read(content).column("moment"))
            outcomes.add("read")
        except InputError as error:
            assert error.file
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_empty_cells_that_are_formatted_do_not_count(tmp_path):
    formats = {f"XFD{row}": "0.00" for row in [*range(1, 700), 20_000]}
    path = workbook(tmp_path, formats, s=[["name", "M"], ["a", 1.5]])
    assert read_table(path, COLUMNS).column("moment") == [1.5]


def test_fractions_and_feet_are_read_whatever_the_headings_unit(read):
    columns = [Column("span", units.LENGTH), Column("lean", units.RATIO)]
    table = read("span (m);lean (mrad)\n8' 6\";1/200\n102 in.;L/250\n2;4\n", columns)
    assert table.column("span") == pytest.approx([2590.8, 2590.8, 2000])
    assert table.column("lean") == pytest.approx([0.005, 0.004, 0.004])


def test_full_width_characters_and_a_stray_zero_byte(read):
    assert read("name,moment （kNm）\na,１．５\n").column("moment") == [1.5e6]
    with pytest.raises(InputError, match="zero byte"):
        read("name,moment\nab\0,15\n\n")


def test_prices_may_carry_one_currency(read):
    assert read("cost\n$9.25\n8.5 $\n7\n", [Column("cost", NUMBER)]).column("cost") == [9.25, 8.5, 7]
    with pytest.raises(InputError, match="expected a number"):
        read("cost\n$9.25\n€8.5\n", [Column("cost", NUMBER)])
