"""Properties from shapes, against closed forms, RunToSolve's RackSections and sectionproperties 3.10.2."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fem
from fem import InputError, Section

POST = {"shape": "lipped_channel", "web": 90, "flange": 65, "lip": 18, "thickness": 2, "radius": 3}
HEB300 = {"shape": "I", "depth": 300, "width": 300, "web_thickness": 11, "flange_thickness": 19, "radius": 27}
THIN = {"thickness": 2, "radius": 2}
CHANNEL = {"shape": "channel", "web": 100, "flange": 50, **THIN}
UPRIGHT = {"shape": "upright", "web": 90, "flange": 50, "lip": 15, "rear_flange": 30, "rear_lip": 10, **THIN}
ANGLE = {"shape": "angle", "depth": 50, "width": 50, **THIN}
BOX = {"shape": "box", "depth": 100, "width": 50, "thickness": 1.5, "radius": 2}
STEP = BOX | {"shape": "step_beam", "width": 60, "step_depth": 40, "step_width": 20}
BAR = {"shape": "rectangle", "depth": 100, "width": 40}
TUBE = {"shape": "tube", "diameter": 100, "thickness": 1.5}
ROW = {"wall": "web", "start": 20, "end": 30, "length": 25, "pitch": 50}
LINE = {"shape": "centreline", "thickness": 2}


def test_a_tube_has_its_closed_forms():
    s, inertia = Section(**TUBE, E=1, yield_stress=1), math.pi * (100**4 - 97**4) / 64
    expected = math.pi * 98.5 * 1.5, inertia, 2 * inertia, (100**3 - 97**3) / 6
    assert (s.A, s.I, s.J, s.plastic_moment) == approx(expected, rel=1e-5)


def test_a_cut_through_the_holes_loses_their_widths():
    holes = [ROW, ROW | {"wall": "flange", "start": 40, "end": 45}]
    shape = Section(**POST, E=1, holes=holes).geometry
    assert approx(2 * (10 + 2 * 5)) == shape.gross.A - shape.net.A
    assert approx(40 * (1 - 0.8 * 0.5 ** (1 / 3))) == shape.gross.A - shape.distortional.A


@pytest.mark.parametrize(
    "points",
    [
        [[-50, 100], [50, 100], [0, 100], [0, -100], [-50, -100], [50, -100]],
        [[0, 0], [0, 100], [50, 100], [-50, 100], [0, 100], [0, -100], [50, -100], [0, -100], [-50, -100]],
    ],
)
def test_a_centreline_that_branches_is_the_same_as_an_i(points):
    drawn = Section(**LINE, points=points, E=2e5, yield_stress=300)
    named = Section(
        shape="I", depth=202, width=100, web_thickness=2, flange_thickness=2, E=2e5, yield_stress=300
    )
    keys = "A", "I", "I_cross", "plastic_moment", "shear_centre"
    assert [getattr(drawn, key) for key in keys] == approx([getattr(named, key) for key in keys], abs=1e-6)
    assert (drawn.J, drawn.Cw) == approx((named.J, named.Cw), rel=0.005)
    for action in ("compression", "bending"):
        assert drawn.buckling_loads(action)[0] == approx(named.buckling_loads(action)[0], rel=0.002)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"points": [[0, 0], [50, 0], [50, 50], [0, 0], [0, -30], [0, 0]]}, "cannot also close a loop"),
        ({"points": [[-50, 0], [50, 0], [0, 0], [0, 20], [20, 20], [20, -20]]}, "cross or overlap"),
        ({"points": [[-50, 0], [50, 0], [0, 0], [0, 20]], "holes": [ROW | {"wall": 1}]}, "does not branch"),
    ],
)
def test_a_branch_that_cannot_be_made_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        Section(**LINE, **keys, E=1)


def test_a_sloping_lip_has_its_outside_length():
    """The outer face runs 65 along the flange, and then 18 down the lip."""
    cells = Section(**POST | {"radius": 0}, lip_angle=math.pi / 4, E=1).geometry.cells()
    assert cells[-1, 2:] == approx(np.array([[65 + 18 / 2**0.5, 45 - 18 / 2**0.5], [65, 45]]))
    with pytest.raises(InputError, match="lip_angle must be"):
        Section(**POST, lip_angle=45, E=1)


def test_a_tested_value_says_so_about_either_axis():
    s = Section(**POST, E=2e5, I=6e5, cross_local_moment=4e6, J=600, tested=["I", "cross_local_moment"])
    assert [s.source(key) for key in ("I", "J", "Cw")] == ["tested", "typed", "computed"]
    assert s.turned().tested == ("I_cross", "local_moment")
    assert s.turned().buckling_loads("bending")[0] == 4e6
    with pytest.raises(InputError, match="tested lists Cw"):
        replace(s, tested=["Cw"])


def test_a_row_of_holes_lies_where_it_is_measured():
    holes = [ROW, ROW | {"wall": "flange", "start": 40, "end": 45}]
    shape = Section(**POST, E=1, holes=holes).geometry
    gross, net = shape.gross, shape.net
    lost = gross.A * np.array(gross.centroid) - net.A * np.array(net.centroid)
    assert lost == approx(20 * np.array([1, -20]) + 20 * np.array([42.5, 0]))


def test_any_centreline_keeps_its_invariants_when_moved_turned_and_reversed():
    random = np.random.default_rng(14)
    for _ in range(10):
        line = np.cumsum(random.uniform(20, 60, 5) * np.exp(1j * random.uniform(-1.2, 1.2, 5)))
        found = []
        for points in (line, (line * np.exp(1j * random.uniform(0, 6)) + 300 - 70j)[::-1]):
            s = Section(**LINE, E=1, radius=2, points=np.column_stack([points.real, points.imag]))
            found.append((s.A, s.I + s.I_cross, s.geometry.gross.I_least, s.J, s.Cw, s.shear_centre))
        assert found[0] == approx(found[1], rel=1e-8)


@pytest.mark.parametrize("axis", ["main", "cross"])
@pytest.mark.parametrize(
    "keys",
    [POST | {"holes": [ROW]}, STEP, BAR | {"A": 3000, "I": 1e6}, TUBE, HEB300 | {"residual_stress": 0.5}],
)
def test_fibres_have_the_section_s_properties_and_are_in_balance(keys, axis):
    s = Section(**keys, E=2e5, yield_stress=300, axis=axis)
    y, area, residual, edge, edge_residual = s.fibres()
    assert (area.sum(), area @ y**2) == approx((s.A, s.I), rel=1e-12)
    assert (area @ y, area @ residual, area @ (residual * y)) == approx((0, 0, 0), abs=1e-3)
    if not s.typed.keys() & {"A", "I"}:
        assert 300 * min(area @ abs(y - about) for about in y) == approx(s.plastic_moment, rel=2e-3)
    assert edge.min() < y.min() and y.max() < edge.max() and len(y) <= 64
    assert edge_residual[abs(edge) == abs(edge).max()].min() == -300 * s.residual_stress


def test_typed_values_stand_and_computed_ones_follow_the_dimensions():
    s = Section(**POST, E=2e5, I=6e5)
    thick = pickle.loads(pickle.dumps(replace(s, thickness=3)))
    assert thick == Section(**POST | {"thickness": 3}, E=2e5, I=6e5)
    assert thick.typed == POST | {"thickness": 3, "E": 2e5, "I": 6e5}
    assert (s.turned().I, s.turned().I_cross) == (s.I_cross, 6e5)


def test_only_steel_has_a_mass_without_a_density():
    def mass(**keys):
        return Section(**keys).in_units("N-mm").mass * 1e6

    assert [mass(**BAR, E=21e4), mass(**BAR, E=7e4), mass(**BAR, E=21e4, mass=0)] == approx([31.4, 0, 0])
    assert mass(**BAR, E=7e4, density=2.7e-9) == approx(10.8)
    assert mass(**POST, E=21e4) - mass(**POST, E=21e4, holes=[ROW]) == approx(10 * 7850e-6)


@pytest.mark.parametrize("name", ["frame.toml", "frame.json"])
def test_a_frame_bends_a_shape_and_saves_only_what_was_typed(tmp_path, name):
    model = fem.Model("N-mm")
    model.add_section("bar", Section(**BAR, E=2e5, axis="cross"))
    model.add_section("odd", Section(**LINE, E=2e5, points=[(0, 0), (50, 0)], holes=[ROW | {"wall": 1}]))
    model.add_node(["A", "B"], x=[0, 1000], y=0)
    model.add_member("beam", "A", "B", "bar")
    model.add_support("A", "fixed")
    model.add_node_load("B", fy=100)
    model.save(tmp_path / name)
    again = fem.load(tmp_path / name)
    assert again.sections == model.sections and "A" not in again.sections["bar"].typed
    tip = fem.analyse(again, order="first")["default"].displacement("B")[1]
    assert tip == approx(100 * 1000**3 / (3 * 2e5 * 100 * 40**3 / 12))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (POST | {"lip": 45}, "lip must be less than half the web"),
        (POST | {"lip": 4}, "lip is too short for a radius of 3, by 1"),
        (POST | {"thickness": 50}, "web must be more than twice the thickness"),
        (POST | {"flange": -1}, "flange must be greater than zero"),
        (POST | {"web": None}, "web is required"),
        (POST | {"depth": 5}, "depth is no dimension"),
        (POST | {"shape": "liped_channel"}, "did you mean 'lipped_channel'"),
        (POST | {"shape": None, "A": 1}, "web needs a shape"),
        (POST | {"residual_stress": 0.3}, "residual_stress needs"),
        (POST | {"poisson": 0.5}, "poisson"),
        (POST | {"holes": [ROW | {"start": 2}]}, r"holes\[1\].*runs from 5 to 85"),
        (POST | {"holes": [ROW, ROW | {"start": 25}]}, r"holes\[2\].*another row"),
        (POST | {"holes": [ROW | {"length": 50}]}, "length must be less than the pitch"),
        (POST | {"holes": [ROW | {"wall": "lid"}]}, "unknown wall"),
        (POST | {"holes": [1]}, "a table of"),
        (BAR | {"holes": [ROW]}, "holes need"),
        (BOX | {"radius": 30}, "width is too short for a radius"),
        (STEP | {"step_depth": 98}, "step_depth must be less"),
        (TUBE | {"thickness": 50}, "thickness must be less than half the diameter"),
        (HEB300 | {"flange_thickness": 150}, "flange_thickness"),
        (HEB300 | {"radius": 140}, "radius must be at most 131"),
        (
            LINE | {"points": [[0, 0], [50, 0], [50, 30], [20, 30], [20, -30]]},
            r"cross.*points\[1\].*points\[5\]",
        ),
        (LINE | {"points": [[0, 0], [50, 0], [50, 30], [20, 30], [20, 1], [5, 1]]}, "overlap"),
        (LINE | {"points": [[0, 0], [0, 0], [9, 9]]}, "no length"),
        (LINE | {"points": [[0, 0], [50, 0], [9, 0]]}, "doubles back"),
        (LINE | {"points": [1, 2]}, "pairs"),
    ],
)
def test_an_impossible_shape_names_its_dimension(keys, message):
    with pytest.raises(InputError, match=message):
        Section(**keys, E=2e5)


@pytest.mark.parametrize(
    ("width", "web", "flange", "torsion"), [(100, 60, 3, 18.88e6), (150, 12, 6, 190.0e3)]
)
def test_a_web_thicker_than_the_flanges_twists_as_prandtls_membrane_says(width, web, flange, torsion):
    """By finite differences, on a grid of 0.5 and of 0.25."""
    found = Section(shape="I", depth=300, width=width, web_thickness=web, flange_thickness=flange, E=1)
    assert approx(torsion, rel=0.01) == found.J
