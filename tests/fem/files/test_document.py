import re
import tomllib
import warnings

import pytest

from fem import InputError, InputWarning
from fem.files.document import as_toml, read_document, set_value


@pytest.fixture
def read(tmp_path):
    def read(text, name="f.toml", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return read_document(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("I = 5,4", "with a decimal point, as 5.4"),
        ("I = 5,4e5  # mm4", "as 5.4e5"),
        ("I = 540,962", "write 540962 or 540.962"),
        ("I = 1,540,962", "as 1540962"),
        ("s = { E = 210000, I = 5,4 }", "as 5.4"),
        ("E = 210 GPa", 'in quotes: "210 GPa"'),
        ("E = 2.1e5MPa", 'in quotes: "2.1e5MPa"'),
        ("span = 8' 6\"", "8 ft 6 in"),
        ("lean = L/200", 'in quotes: "L/200"'),
        ("k = 70,5 kN*m/rad", 'in quotes: "70,5 kN*m/rad"'),
        ("bays = [2.7 m, 2.7 m]", 'in quotes: "2.7 m"'),
        ("s = { A = 5, I = 54 cm^4 }", 'in quotes: "54 cm^4"'),
        ("E = 210 000", "without separators"),
        ("E = 2.1*10^5", "2.1e5"),
        ("sway = .005", "digit each side"),
        ("sway = 1/200", '"1/200"'),
        ("sway = 0.5%", '"0.5%"'),
        ("fy = −5", "plain minus"),
        ("bays = [2700; 2700]", "by commas"),
        ("bays = [2700 2700]", "comma between"),
        ("section = box95", 'name in quotes: "box95"'),
        ("nodes = [A, B]", 'name in quotes: "A"'),
        ("units = “N-mm”", "straight"),
        ("remove = True", "true or false"),
        ("[sections.träger]", 'in quotes: "träger"'),
        ("Ä = [0, 0]", 'in quotes: "Ä"'),
        ("[sections.my post]", 'in quotes: "my post"'),
        ("A =\xa05", "special space"),
        ("Portal frame, March", "with #"),
        ("// remark", "starts with #"),
        ('rack = "C:\\Users\\rack.toml"', "backslash"),
        ("first = 2", "given twice"),
    ],
)
def test_typed_toml_is_told_its_fix(read, line, fix):
    with pytest.raises(InputError, match=re.escape(fix)) as refusal:
        read(f"first = 1\n{line}\nlast = 2\n")
    assert refusal.value.place == "line 2"


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ('{"I": 5,4}', "decimal point"),
        ('{"E": 210 GPa}', "in quotes"),
        ('{"a": 1,\n}', "remove the comma"),
        ('{"a": 1 // why\n}', "no comments"),
        ('{"a": 1, "a": 2}', "twice"),
        ('{"a": "\\ud800"}', "not valid JSON"),
        ("[1]", "one table"),
        ("{}", "empty"),
        ("[" * 100_000, "too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_typed_json_is_told_its_fix(read, text, fix):
    with pytest.raises(InputError, match=fix):
        read(text, "f.json")


def test_decimal_commas_that_parse_as_a_longer_list_draw_a_warning(read):
    with pytest.warns(InputWarning, match="line 1: every comma"):
        read("bays = [2,7, 2,7]")
    with warnings.catch_warnings(action="error"):
        assert read("a = [1,2,3]\nb = [1, 2]  # not [2,7, 2,7]")["a"] == [1, 2, 3]


def test_dotted_keys_ignore_case_and_count_from_one(read):
    changes = {"post.i": 2, "loads[2].fx": 7, "loads.1.fx": 5, "new.key": 1}
    document = read("loads = [{fx = 1}, {fx = 2}]\n[Post]\nI = 1", overrides=changes)
    assert document == {"loads": [{"fx": 5}, {"fx": 7}], "Post": {"I": 2}, "new": {"key": 1}}
    for key, words in {"loads.0.fx": "from 1 to 2", "post.I.x": "single value", "a..b": "dotted key"}.items():
        with pytest.raises(InputError, match=words):
            set_value(document, key, 1)


def test_written_toml_is_compact_and_reads_back():
    document = {"a": [0.5, 1], "curve": [[1, 2], [3, 4]], "names": ["[\n x,\n]", 'a", ', "é"]}
    assert tomllib.loads(as_toml(document)) == document
    assert "a = [0.5, 1]\n" in as_toml(document)
