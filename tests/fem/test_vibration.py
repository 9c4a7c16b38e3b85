"""Against the closed forms for uniform beams and for a mass on a spring."""

import numpy as np
import pytest
from pytest import approx

import fem
from tests.fem.frames import EA, EI, beam, column

GRAVITY = 9.80665


def test_a_cantilever_bends_and_stretches():
    bending = np.array([1.8751040687, 4.694091133, 7.854757438]) ** 2 * np.sqrt(EI / 16)
    found = fem.vibrate(column(section={"mass": 1}), 4).angular_frequencies
    assert found == approx([*bending, np.pi / 4 * np.sqrt(EA)], rel=1e-4)


@pytest.mark.parametrize("share", [-0.95, -0.5, 2, 50])
@pytest.mark.parametrize("kind", ["beam", "truss"])
def test_axial_load_changes_the_frequencies_of_a_pinned_beam(share, kind):
    model = beam(section={"mass": 2, "A": 100}, kind=kind)
    model.add_node_load("B", fx=share * np.pi**2 * EI / 16)
    n = np.array([1, 2])
    expected = (n * np.pi / 4) ** 2 * np.sqrt(EI / 2 * (1 + share / n**2))
    assert fem.vibrate(model, 2, case="default").angular_frequencies == approx(expected, rel=1e-4)


def test_shear_deformation_lowers_the_frequency():
    model = beam(section={"mass": 2, "G": 2000, "shear_area": 1})
    k = np.pi / 4
    assert fem.vibrate(model).angular_frequencies == approx(
        [k * k * np.sqrt(EI / 2 / (1 + k * k * EI / 2000))], rel=1e-4
    )


def test_a_tip_mass_on_a_loose_base_has_two_modes():
    model = column("law", law={"stiffness": 500, "looseness": 0.01})
    model.add_mass("B", 3)
    result = fem.vibrate(model, 5)
    assert result.angular_frequencies**2 == approx([1 / (3 * (8 / (3 * EI) + 4 / 500)), EA / 6])
    assert result.periods == approx(2 * np.pi / result.angular_frequencies)
    assert "only 2" in result.notes[0]


def test_loads_become_mass():
    model = beam()
    model.add_line_load("m", wy=-2 * GRAVITY, case="spread")
    model.add_point_load("m", at=1.3, fy=-5 * GRAVITY, case="point")
    model.add_line_load("m", wy=-2 * GRAVITY, end=1.1, case="two parts")
    model.add_line_load("m", wy=-2 * GRAVITY, start=1.1, case="two parts")
    for case in ("spread", "two parts"):
        found = fem.vibrate(model, mass_from=case).angular_frequencies
        assert found == approx([(np.pi / 4) ** 2 * np.sqrt(EI / 2)], rel=1e-4)
    stiffness = 3 * EI * 4 / (1.3 * 2.7) ** 2
    assert fem.vibrate(model, mass_from="point").angular_frequencies == approx(
        [np.sqrt(stiffness / 5)], rel=1e-4
    )


def test_no_mass_and_too_much_load_are_refused():
    with pytest.raises(fem.InputError, match="mass"):
        fem.vibrate(column())
    model = column(section={"mass": 1})
    model.add_node_load("B", fy=-800)
    with pytest.raises(fem.InstabilityError, match=r"0\.771"):
        fem.vibrate(model, case="default")


@pytest.mark.parametrize(("way", "stiffness"), [("x", 3 * EI / 8), ("y", EA / 2), ("rotation", EI / 2)])
def test_a_mass_in_one_direction_has_one_mode(way, stiffness):
    model = column()
    model.add_mass("B", **{way: 3})
    assert fem.vibrate(model, 3).angular_frequencies == approx([np.sqrt(stiffness / 3)])


def test_masses_by_direction_are_saved_and_only_that_in_y_weighs(tmp_path):
    model = column()
    model.add_mass("B", 1, x=2, rotation=0.5)
    model.add_mass("B", y=0.5)
    model.add_self_weight()
    model.save(tmp_path / "frame.toml")
    again = fem.load(tmp_path / "frame.toml")
    assert list(again.masses.rows()) == [(1, 3, 1.5, 0.5)]
    assert fem.analyse(again)["default"].reaction("A")[1] == approx(1.5 * GRAVITY)
    assert next(fem.load(tmp_path / "frame.toml", {"masses.B.x": "500 kg"}).masses.rows())[1] == approx(0.5)
