"""Finite-strip buckling, against plate theory, CUFSM's tutorial and cufsm-rs-py with finer strips."""

import math

import numpy as np
import pytest
from pytest import approx

from fem import Section
from fem.results.sections import section_values

POST = {"shape": "lipped_channel", "web": 90, "flange": 65, "lip": 18, "thickness": 2, "radius": 3, "E": 21e4}


def test_a_square_box_buckles_as_four_simply_supported_plates():
    found = Section(shape="box", depth=101, width=101, thickness=1, E=2e5, poisson=0.25).signature().local
    plate = 4 * math.pi**2 * 2e5 / (12 * (1 - 0.25**2)) / 100**2
    assert (found.stress, found.half_wavelength) == approx((plate, 100), rel=0.003)


def test_the_curve_ends_on_the_flexural_torsional_load_of_its_own_constants():
    s = Section(**POST)
    length, load = s.signature().half_wavelengths[-1], s.signature().loads[-1]
    polar = (s.I + s.I_cross) / s.A + s.shear_centre**2
    flexural, twist = (
        math.pi**2 * s.E * s.I / length**2,
        (s.G * s.J + math.pi**2 * s.E * s.Cw / length**2) / polar,
    )
    assert load == approx(
        min(np.roots([1 - s.shear_centre**2 / polar, -flexural - twist, flexural * twist])), rel=0.01
    )


def test_a_missing_minimum_is_said_and_gives_no_load():
    deep = section_values(Section(**POST | {"web": 200, "flange": 40, "lip": 10, "thickness": 1.5}))
    assert (deep["local_load"], deep["distortional_load"]) == (approx(26793, rel=0.005), None)
    assert "compression the curve has no clear distortional minimum" in deep["notes"][0]

    angle = Section(shape="angle", depth=50.5, width=50.5, thickness=1, E=2e5)
    assert angle.buckling_loads() == (None, None)
    # An outstand's plateau, G t² / b².
    assert angle.buckling_stresses().compression == approx(angle.G / 50**2, rel=0.04)


def test_a_channel_bent_across_takes_the_worse_sense():
    section = Section(**POST, axis="cross")
    web_compressed, lips_compressed = (section.geometry.signature("cross", 0.3, sense) for sense in (-1, 1))
    expected = web_compressed.local.load * 21e4, lips_compressed.distortional.load * 21e4
    assert section.buckling_loads("bending") == approx(expected)


def test_solid_and_stocky_shapes_have_no_buckling_stress_and_typed_loads_stand():
    assert Section(shape="rectangle", depth=9, width=4, E=2e5).buckling_stresses() == (None, None)
    assert Section(shape="box", depth=50, width=50, thickness=10, E=2e5).buckling_stresses() == (None, None)
    tested = Section(**POST, local_load=1e5)
    assert tested.buckling_loads() == approx((1e5, 229249), rel=0.005)
    assert tested.buckling_stresses().compression == 1e5 / tested.A


CORNERS = [[64, 26], [64, 44], [0, 44], [0, -44], [64, -44], [64, -26]]


def drawn(points, radius=0):
    return Section(shape="centreline", points=points, thickness=2, radius=radius, E=21e4)


@pytest.mark.parametrize("facets", [2, 3, 5, 10])
def test_corners_typed_as_facets_buckle_as_round_ones(facets):
    turns = np.linspace(0, math.pi / 2, facets + 1)
    centres = [60 + 40j, 4 + 40j, 4 - 40j, 60 - 40j]
    arcs = np.concatenate([at + 4 * 1j**quarter * np.exp(1j * turns) for quarter, at in enumerate(centres)])
    points = np.column_stack([arcs.real, arcs.imag]).tolist()
    lipped = drawn([CORNERS[0], *points, CORNERS[-1]])
    assert lipped.buckling_loads() == approx(drawn(CORNERS, 3).buckling_loads(), rel=0.01)
    assert not drawn(points[facets:-facets]).geometry.distorts


@pytest.mark.parametrize("extra", [[[0.0023, 0]], [[0.005, 0]], [[0, 0.0021], [0, 0]], [[0, 0.005], [0, 0]]])
def test_a_rounding_error_in_a_point_changes_no_buckling_load(extra):
    rough = drawn([*CORNERS[:3], *extra, *CORNERS[3:]], 3)
    assert rough.buckling_loads() == approx(drawn(CORNERS, 3).buckling_loads(), rel=0.002)


def test_nor_does_a_hair_of_flat_beside_a_corner():
    loads = [Section(**POST | {"lip": lip}).buckling_loads()[1] for lip in (5, 5.003)]
    assert loads[1] == approx(loads[0], rel=0.002)
