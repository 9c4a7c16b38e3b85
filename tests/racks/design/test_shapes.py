"""Shapes in both planes of a rack, in design, in sweeps and in catalogues."""

import math

import numpy as np
import pytest
from pytest import approx

import fem
import racks
from racks import design
from racks.design.layout import Layout
from racks.design.upright_buckling import UprightBuckling
from racks.studies import Study, sweep_rows


@pytest.fixture
def rack(examples):
    return racks.load(examples / "shaped_rack.toml")


def unmade(rack):
    return {item.name for item in design.check(rack, occupancy="rules").not_checked}


def test_one_shape_serves_both_planes_through_every_change(rack, tmp_path):
    post = rack.parts.sections["post"]
    by_numbers = rack.vary(
        {"sections.across": {"E": post.E, "A": post.A, "I": post.I_cross}, "cross_aisle.upright": "across"}
    )
    expected = fem.buckle(by_numbers.cross_aisle.frame()).factors[0]
    rack.cross_aisle.save(tmp_path / "across.toml")
    for frame in (
        rack.cross_aisle,
        rack.cross_aisle.vary({"cross_aisle.sway": 0}),
        racks.load(tmp_path / "across.toml"),
    ):
        assert fem.buckle(frame.frame()).factors[0] == approx(expected)
    for axis, inertias in (("main", (post.I, post.I_cross)), ("cross", (post.I_cross, post.I))):
        turned = rack.vary({"sections.post.axis": axis, "design": None})
        assert tuple(each.frame().sections["post"].I for each in (turned, turned.cross_aisle)) == inertias


@pytest.mark.parametrize(
    ("keys", "expected"), [({}, 5e4), ({"axis": "cross"}, 5e4), ({"axis": "main"}, 45e4), ({"I": 7e4}, 7e4)]
)
def test_a_section_made_for_the_cross_aisle_frame_keeps_what_is_typed(rack, keys, expected):
    bar = {"shape": "rectangle", "depth": 3 * 2e5**0.25, "width": 2e5**0.25, "E": 21e4} | keys
    frame = rack.vary({"sections.bar": bar, "cross_aisle.upright": "bar"}).cross_aisle.frame()
    assert (frame.sections["bar"].I / expected) == approx(1)


def test_flexural_torsional_buckling_follows_each_storey(rack):
    s, found = rack.parts.sections["post"], UprightBuckling(Layout(rack))
    polar = (s.I + s.I_cross) / s.A + s.shear_centre**2
    twist = (s.G * s.J + math.pi**2 * s.E * s.Cw / 1150**2) / polar
    for piece, length in enumerate((1800, 1500)):
        flexural = math.pi**2 * s.E * s.I / length**2
        roots = np.roots([1 - s.shear_centre**2 / polar, -flexural - twist, flexural * twist])
        assert found.torsional[piece] == approx(roots.min())


def test_the_example_passes_in_full_and_says_what_was_computed(rack):
    found = design.check(rack, occupancy="rules")
    assert found.passed and found.complete
    assert any("post takes cross_inertia, torsion_constant" in note for note in found.notes)


def test_typed_design_data_override_the_shape(rack):
    typed = {"torsional_buckling_load": 9e4, "valid_length": 1800, "valid_gate": 1200, "cross_inertia": 2e5}
    found = UprightBuckling(
        Layout(rack.vary({f"design.uprights.post.{key}": each for key, each in typed.items()}))
    )
    assert set(found.torsional) == {9e4} and set(found.cross_inertia) == {2e5}
    weaker = rack.vary(
        {"sections.tested": {"E": 21e4, "A": 466, "I": 1.5e5}, "cross_aisle.upright": "tested"}
    )
    assert set(UprightBuckling(Layout(weaker)).cross_inertia) == {1.5e5}


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"design.uprights.post.effective_area": None}, "upright buckling"),
        ({"design.uprights.post.effective_area": None, "sections.post.holes": None}, "upright buckling"),
        ({"sections.beam.thickness": 1.3}, "beam bending"),
        ({"design.beams.beam.yield_stress": 700}, "beam bending"),
        ({"design.beams.beam.minor_modulus": None}, "beam placement"),
        ({"design.braces.brace.effective_area": None}, "bracing"),
        (
            {"sections.beam.depth": 150, "sections.beam.width": 25, "sections.beam.thickness": 4},
            "beam bending",
        ),
        (
            {"sections.post.axis": "cross", "design.uprights.post.effective_modulus": 6000},
            "upright flexural-torsional buckling",
        ),
    ],
)
def test_what_is_neither_typed_nor_safely_computed_is_not_checked(rack, changes, check):
    assert check in unmade(rack.vary(changes))


def test_a_modulus_that_no_test_gave_buckles_sideways_at_any_length(rack, worst):
    channel = {"shape": "channel", "web": 120, "flange": 35, "thickness": 5, "E": 21e4, "yield_stress": 355}
    rack = rack.vary({"sections.post": channel, "design.uprights.post": {"buckling_curve": "b"}})
    s, euler = rack.parts.sections["post"], math.pi**2 * 21e4 / 1150**2
    square = 355 * s.I / 60 / math.sqrt(euler * s.I_cross * (s.G * s.J + euler * s.Cw))
    phi = (1 + 0.34 * (square**0.5 - 0.2) + square) / 2
    found = worst(design.check(rack, occupancy="rules"), "upright buckling")
    assert found.inputs["chi_LT"] == approx(1 / (phi + math.sqrt(phi**2 - square)))


def test_sema_gets_no_net_modulus_that_slender_walls_cannot_reach(rack):
    for typed, expected in ((9000, 9000), (None, None)):
        changed = rack.vary({"design.uprights.post.effective_modulus": typed})
        assert Layout(changed).design.uprights["post"].net_modulus == expected


def test_a_pass_says_what_no_check_covers(rack):
    found = design.check(rack, occupancy="rules")
    assert found.notes[-1] == "No check covers: the slab beyond bearing."


def test_a_resistance_typed_for_a_thicker_shape_draws_a_warning(rack):
    with pytest.warns(fem.InputWarning, match="beams.beam.minor_modulus: 7500 is more than its whole shape"):
        rack.vary({"sections.beam.thickness": 1.0})


def test_a_fully_effective_box_gives_its_elastic_modulus(rack):
    assert Layout(rack).design.beams["beam"].effective_modulus == approx(rack.parts.sections["beam"].I / 50)


@pytest.mark.parametrize(
    ("key", "values"), [("thickness", [1.5, 2.0, 2.5, 3.0]), ("E", [19e4, 20e4, 21e4, 22e4])]
)
def test_a_sweep_works_each_shape_out_again(rack, key, values):
    rack = rack.vary({"design": None})
    rows = sweep_rows(Study(rack, grid={f"sections.post.{key}": values}, outputs=["frame"]), workers=1)
    alone = [fem.buckle(rack.vary({f"sections.post.{key}": each}).frame()).factors[0] for each in values]
    assert [row["frame"] for row in rows] == approx(alone, rel=1e-5) and alone == sorted(set(alone))


CATALOGUES = {
    "uprights.csv": "name,shape,web,flange,lip,thickness (cm),holes,E,yield_stress,"
    "effective_area,effective_modulus,cross_modulus,buckling_curve\n"
    "C,lipped_channel,90,65,18,0.2,web 20 30 25 50; web 60 70 25 50,210000,355,380,11000,6000,b\n",
    "parts.toml": """units = "N-m"
[uprights.C]
shape = "lipped_channel"
web = 0.09
flange = 0.065
lip = "18 mm"
thickness = 0.002
holes = [
    { wall = "web", start = 0.02, end = 0.03, length = 0.025, pitch = 0.05 },
    { wall = "web", start = 0.06, end = 0.07, length = 0.025, pitch = 0.05 },
]
E = 210e9
yield_stress = 355e6
effective_area = 380e-6
effective_modulus = 11e-6
cross_modulus = 6e-6
buckling_curve = "b"
""",
}


@pytest.mark.parametrize("name", CATALOGUES)
def test_a_catalogue_s_shape_is_designed_as_the_rack_s_own(rack, tmp_path, name):
    (tmp_path / name).write_text(CATALOGUES[name])
    holes = [{"wall": "web", "start": at, "end": at + 10, "length": 25, "pitch": 50} for at in (20, 60)]
    post = fem.Section(
        shape="lipped_channel", web=90, flange=65, lip=18, thickness=2, holes=holes, E=21e4, yield_stress=355
    )
    rack = rack.vary(
        {
            "design.skip": [
                "connector lock",
                "beam deflection",
                "bracing",
                "connector moment",
                "base moment",
                "sway",
            ],
            "sections.beam.thickness": 4,
            "joints.hook.stiffness": "200 kN*m/rad",
            "rack.levels": [2500, 4800],
        }
    )
    own = rack.with_parts(sections={"post": post})
    own = own.vary(
        {"design.uprights.post.effective_area": 380, "design.uprights.post.effective_modulus": 11000}
    )
    found = design.select(rack, tmp_path / name, occupancy="rules", workers=1)
    (option,) = (*found.passing, *found.near_misses, *found.failing)
    most = design.capacity(own, occupancy="rules")
    assert most.assessment.governing.name.startswith("upright")
    assert option.beam_load == approx(most.beam_load, rel=1e-3)
