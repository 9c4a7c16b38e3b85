"""The paths of racks, and large displacements near their peaks."""

import numpy as np
import pytest
from pytest import approx

import fem
from racks.reader import rack_from
from racks.studies.outputs.response import OUTPUTS
from validation.paths import large, random_rack, trial

PRESSED_BASE = {"axial": [[0, 1e7, 2e5], [4e4, 1e8, 1.5e6], [1e5, 2e8, 2.5e6]]}


def frame(upright, beam, hook, plate, bays, levels, **rack):
    """upright: its A and I. beam: its I. levels: their number and spacing."""
    sections = {
        "upright": {"E": 210e3, "A": upright[0], "I": upright[1]},
        "beam": {"E": 210e3, "A": 700, "I": beam},
        "rod": {"E": 210e3, "A": 52.86},
    }
    rack |= {"upright": "upright", "beam": "beam", "connector": "hook", "base": "plate"}
    rack |= {"bays": {"count": bays, "width": 2700}, "levels": {"count": levels[0], "spacing": levels[1]}}
    joints = {"hook": hook, "plate": plate}
    return rack_from({"units": "N-mm", "sections": sections, "joints": joints, "rack": rack}).frame()


@pytest.mark.parametrize("load", [23300, 23400, 23700])
def test_a_softening_rack_is_solved_up_to_its_peak(load):
    """OpenSeesPy, on a refined mesh, carries 23714 N a beam."""
    hook = {"curve": [[0.004476, 668100], [0.0179, 1336200], [0.04476, 668100]], "looseness": 0.002}
    hook["negative"] = {"stiffness": 45.66e6, "capacity": 769900}
    plate = {"stiffness": 191.5e6, "capacity": 2195000}
    model = frame((849, 1737000), 1413400, hook, plate, 3, (3, 1500), beam_load=load, sway=0.005)
    assert large(model, 1).notes == ()
    assert fem.trace_path(model).limit_factor * load == approx(23714, rel=1e-4)


def test_a_rack_that_snaps_through_says_where():
    hook = {"stiffness": 96905299, "capacity": 1254337.6, "looseness": 0.005}
    keys = {"beam_load": 20533.333, "sway": 0.01, "pallets": 3}
    model = frame((891.155, 1079985), 1086464.6, hook, {"stiffness": 193408199}, 3, (3, 1800), **keys)
    (note,) = large(model, 1).notes
    assert "snapped through at 0.9969 times" in note and "from 111.5 to 191.7" in note
    assert large(model, 0.996).notes == ()


def test_a_braced_rack_on_bases_that_follow_the_axial_force_reaches_its_peak():
    hook = {"stiffness": 115267754, "capacity": 2991883}
    keys = {
        "beam_load": 1e4,
        "sway": 0.005,
        "braces": [{"bay": 1, "section": "rod", "bracket_stiffness": 4516.6}],
    }
    path = fem.trace_path(frame((467.776, 1756432), 806315, hook, PRESSED_BASE, 5, (4, 1800), **keys))
    assert path.limit_factor == approx(8.884, rel=1e-4)
    assert len(path) < 80


def test_a_perfect_rack_peaks_where_one_with_a_vanishing_side_load_does():
    """It branches at 2.732, where the connectors on one side start to unload, and goes on rising."""
    hook = {"curve": [[0.013894, 1172427], [0.055575, 2344855], [0.138938, 1172427]], "unloading": "elastic"}
    rack = (484.865, 953905), 1785340, hook, PRESSED_BASE, 1, (2, 1800)
    perfect, nearly, leaning = (
        fem.trace_path(frame(*rack, beam_load=2e4, connector_offset=45, sway=sway)).limit_factor
        for sway in (0, 1e-9, 1e-5)
    )
    assert perfect == approx(nearly, rel=5e-4)
    assert leaning == approx(3.327, rel=2e-4)


def elastic(bays=2, levels=(3, 1200)):
    return frame(
        (1500, 6e6), 2e6, {"stiffness": 150e6}, {"stiffness": 300e6}, bays, levels, beam_load=6000, sway=0.005
    )


def test_an_elastic_rack_ends_at_a_tenth_of_its_height_below_its_critical_load():
    path = fem.trace_path(model := elastic(10, (6, 1200)))
    assert (path.limit_factor, path.notes) == (None, ())
    assert path.ending == "the frame has swayed by a tenth of its height"
    assert np.abs(path.displacements[-1, :, 0]).max() == approx(720)
    assert 0.9 < path.max_factor / fem.buckle(model).factors[0] < 1
    assert len(path) < 40


def test_a_path_that_is_taken_above_the_critical_load_is_flagged():
    path = fem.trace_path(model := elastic(), until=3000)
    (note,) = path.to_dict()["notes"]
    assert f"above the critical factor of {fem.buckle(model).factors[0]:.4g}" in note


def test_displacement_control_takes_loose_racks_all_the_way():
    racks = [random_rack(number) for number in range(40)]
    loose = [each for each in racks if each["joints"]["hook"]["looseness"] and each["rack"]["sway"]]
    unbraced = [each for each in loose if not each["rack"]["braces"]]
    assert len(unbraced) >= 8
    for each in unbraced:
        top = f"U1L{each['rack']['levels']['count']}"
        path = fem.trace_path(rack_from(each).frame(), control="displacement", node=top, until=200)
        assert abs(path.curve[-1]) == approx(200)


@pytest.mark.parametrize("number", range(12))
def test_a_random_rack_is_solved_below_its_peak_and_not_silently_above(number):
    assert trial(number)[0] in ("peak", "sway limit")


@pytest.mark.parametrize("number", [104, 444, 519, 626, 656, 727])
def test_racks_with_a_hidden_dip_a_sharp_corner_or_a_fall_through_their_play(number):
    assert trial(number)[0] == "peak"


def test_a_sweep_remarks_on_a_limit_above_the_critical_factor():
    rack = rack_from(random_rack(3))
    (output,) = (each for each in OUTPUTS if each.name == "limit_factor")
    with pytest.warns(fem.InputWarning, match="above the critical factor"):
        assert output.compute(rack) > fem.buckle(rack.frame()).factors[0]
