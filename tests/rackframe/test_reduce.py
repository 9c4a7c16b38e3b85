import re
import shlex
import tomllib

import numpy as np
import pytest

import fem
from fem.files.table_writer import write_sheets
from racks.testing import ColumnCurve

FRAME = """
[sections.s]
E = "210 GPa"
A = "500 mm2"
I = "54 cm4"
[nodes]
A = [0, 0]
B = [0, 2]
[[members]]
name = "post"
nodes = ["A", "B"]
section = "s"
[supports]
A = "fixed"
"""


@pytest.fixture
def data(examples):
    return examples / "test_data"


def pasted(tmp_path, text, units):
    (tmp_path / "frame.toml").write_text(f'units = "{units}"\n{FRAME}\n{text}', encoding="utf-8")
    return fem.load(tmp_path / "frame.toml").joints


@pytest.mark.parametrize("printed_in", ["N-mm", "kN-m", "kip-in"])
def test_the_pasted_entries_are_the_same_laws_in_any_units(cli, data, tmp_path, printed_in):
    command = ("reduce", "connector", data / "connector.csv", "--looseness-tests", data / "looseness.csv")
    found = cli(*command, "--units", "kN-m", "--json").json
    joints = pasted(tmp_path, cli(*command, "--units", printed_in, "--name", 'Hé "1"').out, "kN-m")
    line, curve = joints['Hé "1"'], joints['Hé "1"_curve']
    expected = found["stiffness"], found["design_moment"], (10.4 + 11 + 10.2) / 6000
    assert (line.stiffness, line.capacity, line.looseness) == pytest.approx(expected, rel=1e-5)
    assert np.array(curve.curve) == pytest.approx(np.array(found["curve"]), rel=1e-5)
    assert curve.looseness == line.looseness


@pytest.mark.filterwarnings("ignore::fem.InputWarning")
def test_the_pasted_base_is_the_same_law(cli, data, tmp_path):
    found = cli("reduce", "--json", "base", data / "base.csv").json
    rows = [(each["axial"], each["stiffness"], each["design_moment"]) for each in found["series"]]
    law = pasted(tmp_path, found["toml"], "N-mm")["base"]
    assert np.array(law.axial) == pytest.approx(np.array([(0, 0, 0), *rows]), rel=1e-5)


def test_the_printed_column_curve_is_the_fitted_one(cli, data):
    command = ("reduce", "column", data / "columns.csv", "--yield-stress", 250, "--thickness", 2.5)
    command += ("--area", "5 cm2", "--radius", 32.89)
    printed = ColumnCurve(**tomllib.loads("\n".join(cli(*command).out.splitlines()[-2:])))
    fitted = ColumnCurve(**cli(*command, "--json").json["curve"])
    for slenderness in np.linspace(*fitted.valid):
        assert printed.reduction(slenderness) == pytest.approx(fitted.reduction(slenderness))


def test_one_file_several_files_and_several_sheets_agree(cli, tmp_path):
    tests = {
        name: [(0, 0), (20, 0.8 * peak), (60, peak)] for name, peak in zip("abc", (2, 2.1, 1.9), strict=True)
    }
    headings = ["rotation (mrad)", "moment (kNm)"]
    write_sheets(tmp_path / "t.xlsx", {name: (headings, rows) for name, rows in tests.items()})
    for name, rows in tests.items():
        write_sheets(tmp_path / f"{name}.csv", {name: (headings, rows)})
    labelled = [(name if row == (0, 0) else None, *row) for name, rows in tests.items() for row in rows]
    write_sheets(tmp_path / "all.csv", {"all": (["Specimen", *headings], labelled)})
    for source in (
        [tmp_path / "all.csv"],
        [tmp_path / f"{name}.csv" for name in tests],
        [tmp_path / "t.xlsx", *(f"--sheet={name}" for name in tests)],
    ):
        found = cli("reduce", "connector", *source, "--json").json
        assert found["design_moment"] == pytest.approx((2e6 - 3.15184e5) / 1.1, rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "content", "key", "expected"),
    [
        (["stub", "--yield-stress=250"], "load (kN),fy\n112,280\n100,250\n100,240", "effective_area", 400),
        (
            ["bending", "--yield-stress=250", "--sections=2"],
            "M (kNm)" + "\n4.09" * 3,
            "effective_modulus",
            8180,
        ),
        (
            ["frame-shear", "--depth=1 m", "--length=2 m"],
            "F,deflection\n0,0\n1e3,1\n2e3,2",
            "shear_stiffness",
            5e5,
        ),
    ],
)
def test_closed_forms(cli, tmp_path, arguments, content, key, expected):
    (tmp_path / "t.csv").write_text(content)
    assert cli("reduce", *arguments, tmp_path / "t.csv", "--json").json[key] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("load\n5e3\n-5e3\n5e3", [], "t.csv: row 3: result must be greater than zero"),
        ("load,t\n5e3,2\n5e3,\n5e3,2", ["--thickness=2"], "row 3: its thickness is empty"),
        ("load,thicknes\n5e3,2", [], "did you mean 'thickness'? (--ignore-others"),
        ("load;hand\n5.100;l", [], "--decimal"),
        ("load,hand\n5e3,up", [], "row 2: unknown hand 'up'"),
        ("load\n5e3", ["--thickness=2 kN"], "--thickness: '2 kN' has the wrong dimension"),
    ],
)
def test_bad_input(cli, tmp_path, content, options, message):
    (tmp_path / "t.csv").write_text(content)
    run = cli("reduce", "strength", tmp_path / "t.csv", *options)
    assert run.status == 2
    assert message in run.err


def test_a_repeated_file_is_refused_and_a_missing_unit_is_pointed_out(cli, tmp_path):
    (tmp_path / "t.csv").write_text("load\n11.2\n11.5\n11.4")
    assert "put its unit in the heading" in cli("reduce", "strength", tmp_path / "t.csv").err
    assert "count twice" in cli("reduce", "strength", tmp_path / "t.csv", tmp_path / "t.csv").err


def test_the_manual_runs(cli, examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    manual = (examples.parent / "docs" / "test-data.md").read_text(encoding="utf-8")
    commands = re.findall(r"^rackframe (.+)", manual.replace("\\\n", ""), re.MULTILINE)
    runs = [cli(*shlex.split(command)) for command in commands]
    assert [(run.status, run.err) for run in runs] == [(0, "")] * 9
    assert re.findall(r"```toml\n(.+?)```", manual, re.DOTALL)[0].strip() in runs[0].out
    exec(re.findall(r"```python\n(.+?)```", manual, re.DOTALL)[0], {})


def test_two_tests_of_one_name_are_not_merged(cli, tmp_path):
    (tmp_path / "t.csv").write_text("test,rotation,M (kNm)\n1,0,0\n1,0.1,2\n2,0,0\n2,0.1,2\n1,0,0\n1,0.2,3")
    assert "row 6: test '1' appears again" in cli("reduce", "connector", tmp_path / "t.csv").err
