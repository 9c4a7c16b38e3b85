"""Records as people have them, and the [history] table."""

import numpy as np
import pytest
from pytest import approx

import fem

PEER = """PEER NGA STRONG MOTION DATABASE RECORD
Somewhere, 1/1/2000, Station 9, 180
ACCELERATION TIME SERIES IN UNITS OF G
NPTS=      3, DT=   .0200 SEC,
   .0000000E+00   .1000000E+00
  -.2000000E+00
"""
OLD_PEER = "PACIFIC\nSOMEWHERE\nACCELERATION TIME HISTORY IN UNITS OF CM/SEC/SEC\n   3   0.0200   NPTS, DT\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time (s),acceleration (g)\n0,0\n0.02,0.1\n0.04,-0.2\n", "utf-8"),
        ("Time [ms];Acc [m/s²]\r\n0;0\r\n20;0,980665\r\n40;-1,96133\r\n", "utf-16"),
        ("A title\n\nacceleration\ttime\ngal\tsec\n0\t0\n98.0665\t0.02\n-196.133\t0.04\n", "utf-8-sig"),
        ("t (s),a (in/s2)\n0,0\n0.02,38.60886\n0.04,-77.21772\n", "utf-8"),
        ("# NPTS=3, DT=.02\ntime (s),acceleration (g)\n0,0\n0.02,0.1\n0.04,-0.2\n", "utf-8"),
        (PEER, "utf-8"),
        (PEER.replace("\n", "\r\n").lower(), "utf-16"),
        (OLD_PEER + " 0.00000E+00 0.980665D+02-1.96133E+02 0.0\n", "utf-8"),
    ],
)
def test_every_form_gives_the_same_record(tmp_path, text, encoding):
    (tmp_path / "quake.txt").write_bytes(text.encode(encoding))
    record = fem.read_record(tmp_path / "quake.txt")
    assert (record.unit, record.name) == ("g", "quake.txt")
    assert np.append(record.times, record.values) == approx([0, 0.02, 0.04, 0, 0.1, -0.2], rel=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time (s),acceleration\n0,0\n1,1\n", "'acceleration' has no unit"),
        ("time,acceleration (g)\n0,0\n1,1\n", "'time' has no unit"),
        ("0,0\n0.02,0.1\n0.04,0\n", "no headings, so its units are unknown"),
        ("time (s),acceleration (m/s)\n0,0\n1,1\n", "wrong dimension"),
        ("time (s),velocity (m/s)\n0,0\n1,1\n", "one column of values"),
        ("time (s),acceleration (g)\n0,0\n1,\n2,1\n", "row 3, acceleration: the cell has no value"),
        ("time (s),acceleration (g)\n0,0\n1,nan\n", "row 3"),
        ("time (s),acceleration (g)\n0,0\n2,1\n1,1\n", "row 4: times must increase"),
        ("time (s),acceleration (g)\n0,1\n", "two times or more"),
        ("time (s),factor (kN)\n0,0\n1,1\n", "a factor has no unit"),
        ("time (s)  acceleration (g)\n0  0\n1  1\n", "separate its columns by commas"),
        (PEER.replace(".0200", "2,0E-2"), "line 4: expected a line such as"),
        ("", "is empty"),
        (PEER.replace("=      3", "=      4"), "line 4: NPTS is 4, but 3 values follow"),
        (PEER.replace(" IN UNITS OF G", ""), "line 3: it states no unit"),
        (PEER.replace("ACCELERATION", "VELOCITY"), "holds the ground's velocity"),
        (PEER.replace(".0200", ".0000"), "DT must be greater than zero"),
        (PEER.replace("-.2", "-.2x"), "line 6: expected a number"),
    ],
)
@pytest.mark.filterwarnings("ignore::fem.InputWarning")
def test_a_faulty_record_is_refused_with_its_place(tmp_path, text, cause):
    (tmp_path / "quake.csv").write_text(text)
    with pytest.raises(fem.InputError, match=f"quake.csv: .*{cause}"):
        fem.read_record(tmp_path / "quake.csv")


@pytest.mark.parametrize(("peak", "lost", "words"), [(31, None, "peak is 31 g"), (0.3, 20, "may be missing")])
def test_a_doubtful_record_gives_a_warning(tmp_path, peak, lost, words):
    rows = "".join(f"{at / 50},{peak}\n" for at in range(50) if at != lost)
    (tmp_path / "quake.csv").write_text("time (s),acceleration (g)\n" + rows)
    with pytest.warns(fem.InputWarning, match=words):
        fem.read_record(tmp_path / "quake.csv")


@pytest.mark.parametrize("name", ["saved.toml", "saved.json"])
def test_a_saved_frame_holds_its_record(examples, tmp_path, name):
    keys = {"step": "5 ms", "duration": 4, "scale": -2, "drift_limit": "10%", "case": "none"}
    model = fem.load(examples / "shaken_frame.toml", {f"history.{key}": value for key, value in keys.items()})
    record = fem.read_record(examples / "records/el_centro.csv")
    assert model.history == fem.Excitation(
        record, 0.03, -2, case="none", step=0.005, duration=4, drift_limit=0.1
    )
    model.save(tmp_path / name)
    again = fem.load(tmp_path / name).history
    assert again.record.values == approx(record.values) and again.drift_limit == 0.1
