"""The AISI checks against hand calculations, on typed buckling loads. They take no fixtures.

Sources: AISI S100-16 and Moen's (2026) report of MH16.1-2021, as docs/aisi.md restates them; and the
upright of RunToSolve's RackSections, whose section constants and buckling loads are published.
"""

from functools import cache
from math import pi, sqrt

import numpy as np
from pytest import approx

import fem
import racks
from racks.description.design_schema import BeamData, UprightData
from racks.design.aisi import curves
from racks.design.aisi.designer import AisiDesigner
from racks.design.aisi.softening import soften
from racks.design.aisi.strength import Member
from racks.design.limit_state.actions import CrossAisleActions, DownAisleActions, Reactions
from racks.design.limit_state.combinations import Combination
from racks.design.ratios import Evaluation
from racks.frames.building import Mirrored

E, G, A, IX, IY, J, CW, X0 = 29500, 11300, 0.817352, 1.352110, 1.002105, 0.0024788, 2.791498, 3.1455
COLUMN = {"E": E, "G": G, "A": A, "I": IX, "I_cross": IY, "J": J, "Cw": CW, "shear_centre": X0}
COLUMN |= {
    "local_load": 47.349,
    "distortional_load": 49.611,
    "local_moment": 60,
    "distortional_moment": 77.629,
}
COLUMN |= {"cross_local_moment": 40, "cross_distortional_moment": 55}
POST = {"yield_stress": 50, "section_modulus": 0.9, "cross_section_modulus": 0.65, "monosymmetry": 3.1}
BOX = {"E": E, "G": G, "A": 0.7, "I": 2.0, "I_cross": 0.3, "J": 0.05, "Cw": 0.4, "local_moment": 50}
STEP = {"yield_stress": 50, "section_modulus": 0.9, "distorts": False, "crippling_resistance": 5, "webs": 2}
STEP |= {"web_depth": 4.44, "thickness": 0.06, "bend_radius": 0.09}
ROD = {"yield_stress": 50, "least_radius": 0.4, "net_area": 0.2, "tensile_strength": 60, "distorts": False}
CROSS = {"width": 40, "upright": "column", "bracing": "Z", "brace": "rod", "gate": 42, "first_brace": 6}
POLAR = (IX + IY) / A + X0**2
PEX, PEY, PT = pi**2 * E * IX / 60**2, pi**2 * E * IY / 42**2, (G * J + pi**2 * E * CW / 48**2) / POLAR
BETA = 1 - X0**2 / POLAR
PCRE = (PEX + PT - sqrt((PEX + PT) ** 2 - 4 * BETA * PEX * PT)) / (2 * BETA)
PNE = 0.658 ** (50 * A / PCRE) * 50 * A


def local(base, critical):
    return base * (1 - 0.15 * (critical / base) ** 0.4) * (critical / base) ** 0.4


def distorted(base, critical):
    return base * (1 - 0.25 * (critical / base) ** 0.6) * (critical / base) ** 0.6


def distorted_moment(base, critical):
    return base * (1 - 0.22 * sqrt(critical / base)) * sqrt(critical / base)


def twisted(first_yield, critical):
    return 10 / 9 * first_yield * (1 - 10 * first_yield / (36 * critical))


@cache
def plain_rack():
    design = {"rules": "aisi", "uprights": {"column": POST | {"twist_length_factor": "48/42"}}}
    design |= {"beams": {"box": STEP}, "braces": {"rod": ROD}, "connectors": {"hook": {"peak_moment": 28}}}
    return racks.Rack(
        units="kip-in", sections={"column": COLUMN, "box": BOX, "rod": {"E": E, "A": 0.25, "local_load": 3}},
        joints={"hook": {"stiffness": 750}}, bays=[100, 100], levels=[60, 120], upright="column", beam="box",
        connector="hook", base="hook", beam_load=2, design=design,
        cross_aisle=CROSS,
    )  # fmt: skip


def column(**keys):
    return {f"design.uprights.column.{key}": value for key, value in keys.items()}


def fed(changes=None, **forces):
    """By name, the worst of each check with these forces at every place; and those that were not made."""
    rack = plain_rack().vary(changes or {})
    designer = AisiDesigner(rack, "frame", "rules")
    kinds = {kind.name: kind for kind in designer.rules.load_combinations}
    widths = {"compression tension moment": 6, "span_moment sag": 4, "end_shear end_moment end_rotation": 8}
    widths |= {"base_moment base_rotation uplift": 3, "splice_moment splice_rotation sway": 1}
    widths["brace_force"] = len(rack.braces)
    arrays = {
        key: np.full((1, n), forces.get(key, 0.0)) for keys, n in widths.items() for key in keys.split()
    }
    feet = Reactions(*np.zeros((3, 1, 3)))
    down = DownAisleActions([Combination(kinds["D3"], 1)], [], **arrays, reactions=feet)
    widths = {"overturning moment tension": 3, "upright_force uplift brace_force sway": 1}
    arrays = {
        key: np.full((1, n), forces.get(f"cross_{key}", 0.0))
        for keys, n in widths.items()
        for key in keys.split()
    }
    cross = CrossAisleActions([Combination(kinds["X1"])], [], **arrays)
    found = designer.assessment(rack.beams.load, Evaluation(designer.checks.ratios(down, cross)))
    return {each.name: each for each in found.listed("check")}, {
        each.name: each for each in found.not_checked
    }


def upright(changes=None):
    return fed(changes, compression=1)[0]["upright buckling"].inputs


def test_the_perforated_upright_of_rack_sections_from_its_critical_load():
    """Its shear centre is not published, so P_cre is given; test_aisi finds that from the shape."""
    data = plain_rack().vary(column(stub_factor=0.9)).contents.design.uprights["column"]
    found = Member(fem.Section(**COLUMN), data).compression(np.array(24.363))
    assert [found[key] for key in ("P_ne", "P_nl", "P_nd", "P_n")] == approx(
        [20.252, 20.248, 19.831, 19.831], abs=1e-3
    )


def test_the_curves_on_each_side_of_their_limits():
    assert curves.global_load(1.0, 1 / np.array([2.24, 2.26])) == approx([0.658**2.24, 0.877 / 2.26])
    critical, expected = np.array([0.555, 0.565, 2.76, 2.79]), [0.555, twisted(1, 0.565), twisted(1, 2.76), 1]
    assert curves.global_moment(2.0, 2 * critical) / 2 == approx(expected)
    for curve, by_hand, limit in (
        (curves.local_strength, local, 0.776),
        (curves.distortional_load, distorted, 0.561),
        (curves.distortional_moment, distorted_moment, 0.673),
    ):
        for slenderness in (0.1, limit - 0.002, limit + 0.002, 2):
            critical = 3 / slenderness**2
            assert curve(3.0, critical) == approx(3 if slenderness < limit else by_hand(3, critical))
    assert curves.stiffness_reduction(np.array([0.3, 0.498, 0.502, 0.7])) == approx(
        [1, 1, 4 * 0.502 * 0.498, 0.84]
    )
    assert curves.stub_strength(30.0, 40.0, 1.0) == 30


def test_distortion_with_holes_runs_straight_from_the_net_section_to_the_curve():
    first, second = 0.561 * 0.8, 0.561 * (14 * 1.25**0.4 - 13)
    end = distorted(50, 50 / second**2)
    for slenderness, expected in (
        (0.3, 40),
        ((first + second) / 2, (40 + end) / 2),
        (2, distorted(50, 12.5)),
    ):
        assert curves.distortional_load_with_holes(50, 40, 50 / slenderness**2) == approx(expected)


def test_a_web_yields_or_buckles_in_shear():
    for depth in (2, 3.5, 6):
        plastic, critical = (
            0.6 * 50 * depth * 0.06,
            depth * 0.06 * 5.34 * pi**2 * E / 10.92 / (depth / 0.06) ** 2,
        )
        expected = {2: plastic, 3.5: 0.815 * sqrt(plastic * critical), 6: critical}[depth]
        assert curves.web_shear(depth, 0.06, 50, E) == approx(expected)


def test_a_solid_upright_in_compression_and_bending_about_both_axes():
    axial = 0.85 * min(PNE, distorted(50 * A, 49.611))
    along = 0.9 * min(local(45, 60), distorted_moment(45, 77.629))
    critical = PEX * (sqrt(3.1**2 + POLAR * PT / PEX) - 3.1)
    across = 0.9 * min(local(twisted(32.5, critical), 40), distorted_moment(32.5, 55))
    found, unmade = fed(compression=8, moment=9, cross_moment=2, tension=3)
    assert found["upright buckling"].ratio == approx(8 / axial + 9 / along + 2 / across)
    inputs = found["upright buckling"].inputs
    assert inputs["P_nd"] == approx(distorted(50 * A, 49.611)) and inputs["M_cre,x"] == approx(
        sqrt(POLAR * PEY * PT)
    )
    assert inputs["M_nd,y"] == approx(distorted_moment(32.5, 55))
    assert found["upright tension"].ratio == approx(3 / (0.75 * 50 * A) + 9 / along + 2 / across)
    assert not [name for name in unmade if "upright" in name]
    strong = fed(column(tensile_strength=70), compression=1, cross_tension=4)[0]
    assert strong["upright tension"].ratio == approx(4 / (0.9 * 50 * A))
    assert upright({"sections.column.local_load": 15})["P_n"] == approx(local(PNE, 15))


def test_an_upright_with_a_stub_test_or_with_holes():
    found = upright(column(stub_factor=0.7) | {"sections.column.local_moment": 500})
    assert found["P_nl"] == approx(PNE * (1 - 0.3 * (PNE / (50 * A)) ** (7 / 3)))
    assert found["P_nd"] == approx(distorted(PNE, 49.611)) and found["M_n,x"] == approx(45 * 0.85)
    assert found["M_nd,y"] == approx(distorted_moment(found["M_ne,y"], 55))
    assert upright(column(net_area=0.3))["P_nl"] == approx(15)
    holed = upright(column(net_area=0.35))
    assert holed["P_nd"] == approx(curves.distortional_load_with_holes(50 * A, 17.5, 49.611))


def test_effective_properties_stand_for_local_buckling_and_the_rest_is_listed():
    bare = {"sections.column": {"E": E, "A": A, "I": IX, "I_cross": IY}}
    typed = {"yield_stress": 50, "effective_area": 0.75 * A, "effective_modulus": 0.8, "cross_modulus": 0.5}
    found, unmade = fed(bare | {"design.uprights.column": typed | {"torsional_buckling_load": 20}}, tension=1)
    inputs, overall = found["upright buckling"].inputs, 0.658 ** (50 * A / 20) * 50 * A
    assert inputs["P_n"] == approx(overall * (1 - 0.25 * (overall / (50 * A)) ** 3))
    polar = (IX + IY) / A
    assert inputs["M_n,x"] == approx(twisted(40, sqrt(polar * 20 * PEY)))
    assert inputs["M_cre,y"] == approx(PEX * (sqrt(2.25 * polar + polar * 20 / PEX) - 1.5 * sqrt(polar)))
    assert found["upright tension"].inputs["T_a"] == approx(0.75 * 50 * 0.75 * A)
    assert {"upright distortional buckling", "upright lateral-torsional buckling"} < set(unmade)
    assert upright(column(effective_modulus=0.45))["M_n,x"] == approx(22.5)
    assert upright(column(monosymmetry=None))["M_cre,y"] == approx(
        PEX * sqrt(POLAR) * (sqrt(2.25 + PT / PEX) - 1.5)
    )
    assert upright(column(monosymmetry=None) | {"sections.column.shear_centre": 0})["M_cre,y"] == approx(
        sqrt(PEX * POLAR * PT)
    )
    channel = {"shape": "channel", "web": 3, "flange": 3, "thickness": 0.1, "radius": 0.1, "E": E}
    channel |= {key: value for key, value in COLUMN.items() if "local" in key}
    bent = [upright({"sections.column": channel} | column(monosymmetry=j))["M_cre,y"] for j in (None, 0.1, 9)]
    assert bent[0] == bent[1] > bent[2]
    assert upright(column(effective_area=A))["P_nl"] == approx(PNE, rel=1e-9)
    assert upright(column(effective_area=0.995 * A, net_area=A))["P_nd"] == approx(distorted(PNE, 49.611))
    assert fed(bare)[1]["upright buckling"].essential


def test_a_beam_in_bending_shear_and_crippling_and_its_connector():
    lateral, twisting, lever = pi**2 * E * 0.3 / 100**2, G * 0.05 + pi**2 * E * 0.4 / 100**2, 0.45 * 2 / 0.9
    nominal = local(twisted(45, lateral * (sqrt(lever**2 + twisting / lateral) - lever)), 50)
    shear = 0.95 * 2 * curves.web_shear(4.2, 0.06, 50, E)
    found, _ = fed(span_moment=25, end_shear=2, end_moment=15)
    assert found["beam bending"].ratio == approx(25 / (0.9 * nominal))
    assert found["beam shear"].ratio == approx(2 / shear) and found["beam crippling"].ratio == approx(0.4)
    assert found["beam bending and crippling"].ratio == approx((0.91 * 0.4 + 25 / nominal) / (1.33 * 0.9))
    assert found["beam bending and crippling"].inputs["M_n"] == approx(nominal)
    assert found["connector moment"].ratio == approx(15 / 21)
    assert fed({"design.connectors.hook.moment": 20}, end_moment=15)[0]["connector moment"].ratio == approx(
        0.75
    )
    stocky = fed({"design.beams.box.web_depth": 2.24}, end_shear=2)[0]
    assert stocky["beam shear"].inputs["V_Rd"] == approx(0.95 * 2 * 0.6 * 50 * 2 * 0.06)
    with_G = fed({"sections.box.G": E / 2.6}, span_moment=1)[0]["beam bending"].inputs["M_cre"]
    lesser = {"sections.box.G": None, "design.beams.box.effective_modulus": 0.5}
    assert fed(lesser, span_moment=1)[0]["beam bending"].inputs["M_cre"] == approx(with_G)
    assert "beam lateral-torsional buckling" in fed({"sections.box.J": None})[1]


def test_a_shaped_beam_needs_no_minor_modulus_for_a_placement_load():
    box = {
        "shape": "box",
        "depth": 4,
        "width": 2,
        "thickness": 0.06,
        "radius": 0.06,
        "E": E,
        "local_moment": 90,
    }
    changes = {"sections.box": box | {"cross_local_moment": 20}, "design.aisi.placement_load": 0.2}
    first_yield = 50 * fem.Section(**box).I_cross / 1
    found = fed(changes | {"design.beams.box.section_modulus": None})[0]["beam placement"]
    assert found.ratio == approx(0.5 * 0.2 * 1.4 * 100 / 4 / (0.9 * local(first_yield, 20)))


def test_a_beam_of_a_braced_bay_is_a_strut_too():
    braced = {"rack.braces": [{"bay": 1, "section": "rod"}], "sections.box.local_load": 6}
    found = fed(braced, brace_force=1.0)[0]["beam bending and axial force"]
    assert found.inputs["N_b,Rd"] == approx(0.85 * local(0.877 * pi**2 * E * 0.3 / 100**2, 6))


def test_a_brace_in_compression_in_tension_and_off_centre():
    length, kink = 58, 0.01 * 10 * 58 / 40
    euler = pi**2 * E * 0.25 * 0.4**2 / length**2
    axial = 0.85 * local(0.877 * euler, 3)
    pushed = fed(cross_brace_force=-1, cross_upright_force=10)[0]["bracing"]
    assert pushed.ratio == approx((1 + kink) / axial) and pushed.inputs["slenderness"] == approx(
        sqrt(12.5 / euler)
    )
    assert fed(cross_brace_force=2)[0]["bracing"].ratio == approx(2 / (0.75 * 0.2 * 60))
    eccentric = {"design.braces.rod.eccentricity": 0.3, "design.braces.rod.effective_modulus": 0.05}
    bent = 0.3 / (1 - 1 / euler) / (0.9 * 0.05 * 50)
    assert fed(eccentric, cross_brace_force=-1)[0]["bracing"].ratio == approx(1 / axial + bent)
    assert {"brace bolts", "floor bearing", "anchor shear"} < set(fed()[1])


def test_a_shape_gives_its_modulus_and_monosymmetry():
    """A thin plain channel by Yu's closed form for j, and a thin angle that is free to bend sideways."""
    a, b, t = 100, 50, 0.01
    channel = fem.Section(shape="channel", web=a + t, flange=b + t / 2, thickness=t, radius=0, E=E)
    mean = b**2 / (a + 2 * b)
    inertia, offset = 2 * t * b**3 / 3 - (a + 2 * b) * t * mean**2, mean + 3 * b**2 / (a + 6 * b)
    web = -(t * mean * a**3 / 12 + t * mean**3 * a)
    flanges = t / 2 * ((b - mean) ** 4 - mean**4) + t * a**2 / 4 * ((b - mean) ** 2 - mean**2)
    member, j = Member(channel, BeamData()), (web + flanges) / (2 * inertia) + offset
    assert member.monosymmetry(True) == approx(j, 1e-3) and member.monosymmetry(False) == approx(0, abs=1e-6)
    assert member._modulus("global", True) == approx(inertia / (b - mean), 1e-3)
    lateral, twisting = pi**2 * E * channel.I / 1e6, channel.G * channel.J + pi**2 * E * channel.Cw / 1e6
    lever = j + 0.45 * (b - mean)
    expected = lateral * (sqrt(lever**2 + twisting / lateral) - lever)
    assert member.critical_moment(np.array(1e3), across=True, loaded_on_top=True) == approx(expected, 1e-3)
    # An equal angle then has 0.8 of its modulus about the geometric axis, which is 5 t b²/18.
    angle = {"shape": "angle", "depth": b, "width": b, "thickness": t, "radius": 0, "E": E}
    assert Member(fem.Section(**angle), BeamData())._modulus("global", False) == approx(
        4 * t * b**2 / 18, 2e-3
    )
    halved = Member(fem.Section(**angle, I=5 * t * b**3 / 48), BeamData())
    assert halved._modulus("global", False) == approx(2 * t * b**2 / 18, 2e-3)
    assert np.isnan(halved.critical_moment(np.array(1e3)))


def test_a_shape_with_holes_yields_at_its_net_section_and_a_lesser_typed_value_counts():
    holes = [{"wall": "flange", "start": 1, "end": 2, "length": 0.5, "pitch": 4}]
    typed = {"local_load": 900, "distortional_load": 900, "local_moment": 900, "distortional_moment": 900}
    section = fem.Section(
        shape="channel", web=3, flange=3, thickness=0.1, radius=0.1, E=E, holes=holes, **typed
    )
    net, far = section.geometry.net, np.array(1e9)
    member = Member(section, UprightData(yield_stress=50, net_area=1))
    assert member.net_area == net.A and member.bending(far)["M_nl"] == approx(
        50 * min(net.modulus, section.I / 1.5)
    )
    lesser = Member(section, UprightData(yield_stress=50, net_area=0.4, section_modulus=0.3))
    assert lesser.net_area == 0.4 and lesser.bending(far)["M_y"] == approx(15)
    step = fem.Section(
        shape="step_beam", depth=4, width=3, step_depth=2, step_width=2, thickness=0.1, radius=0.1, E=E
    )
    lateral, twisting = (
        pi**2 * E * step.geometry.gross.I_least / 1e4,
        step.G * step.J + pi**2 * E * step.Cw / 1e4,
    )
    member = Member(step, BeamData())
    lever = member.monosymmetry(False)
    assert member.critical_moment(np.array(100.0)) == approx(
        lateral * (sqrt(lever**2 + twisting / lateral) - lever)
    )


def test_a_thick_shape_is_integrated_exactly_and_judged_at_its_farthest_corner():
    keys = {"shape": "centreline", "thickness": 0.5, "radius": 0.2, "E": E}
    line = np.array([[0, 0], [0, 3], [2, 3]])
    first, second = (Member(fem.Section(**keys, points=way * line), BeamData()) for way in (1, -1))
    (x, y, area), whole = first._points("global", False), first.shape.gross
    assert (area.sum(), area @ y**2, area @ x**2) == approx((whole.A, whole.I, whole.I_cross))
    assert first._modulus("global", False) == approx(second._modulus("global", False))


def test_a_stub_test_alone_serves_for_local_buckling_and_is_doubted_beside_a_slender_shape():
    data = UprightData(yield_stress=50, stub_factor=0.9, effective_area=A, distorts=False)
    member = Member(fem.Section(E=E, A=A), data.model_copy(update={"stub_factor": None}))
    assert member.compression(np.array(1e12))["P_n"] == approx(50 * A) and not member.perforated
    assert not Member(fem.Section(E=E, A=0.5), UprightData(net_area=0.5)).perforated
    member = Member(fem.Section(E=E, A=A), data.model_copy(update={"effective_area": None}))
    assert not list(member.lacks(member.compression(np.array(20.0))))
    box = fem.Section(shape="box", depth=4, width=4, thickness=0.04, radius=0.04, E=E)
    expected = local(1, box.buckling_loads()[0] / (50 * box.A))
    assert Member(box, data).expected_stub_factor() == approx(expected)


def test_a_shaped_brace_bends_about_its_weaker_axis_and_a_shaped_beam_may_twist():
    typed = {"local_moment": 900, "local_load": 900, "E": E}
    bar = {
        "sections.rod": {"shape": "rectangle", "depth": 0.6, "width": 0.4, "E": E},
        "design.braces.rod.least_radius": None,
    }
    found = fed(bar | {"design.braces.rod.eccentricity": 0.1}, cross_brace_force=1)[0]["bracing"]
    assert found.inputs["M_Rd"] == approx(0.9 * 50 * 0.6 * 0.4**2 / 6)
    designer = AisiDesigner(
        plain_rack().vary({"design.braces.rod.effective_modulus": 0.05}), "frame", "rules"
    )
    bowed = designer.checks._of_braces("bracing", designer.cross.braces._replace(bow=0.2))
    assert bowed._lever(-bowed.euler / 2) == approx(0.4)
    channel = {"shape": "channel", "web": 3, "flange": 3, "thickness": 0.06, "radius": 0.06} | typed
    rack = plain_rack().vary(
        {
            "sections.box": channel,
            "design.beams.box.section_modulus": None,
            "rack.braces": [{"bay": 1, "section": "rod"}],
        }
    )
    section = rack.parts.sections["box"]
    polar = (section.I + section.I_cross) / section.A + section.shear_centre**2
    bent, twist = pi**2 * E * section.I / 1e4, (section.G * section.J + pi**2 * E * section.Cw / 1e4) / polar
    critical = min(np.roots([1 - section.shear_centre**2 / polar, -bent - twist, bent * twist]))
    assert AisiDesigner(rack, "frame", "rules").checks.beams.axial[0] == approx(0.85 * 0.877 * critical)


def test_every_stiffness_is_reduced_and_no_strength():
    model = plain_rack().unloaded().model
    curve = fem.Joint(curve=[[0.009, 9]], negative=fem.Joint(stiffness=100, capacity=2))
    model.joints.update(
        curve=curve, axial=fem.Joint(axial=[[0, 100, 3], [9, 200, 4]]), own=Mirrored(curve.mirrored())
    )
    soften(0.9, np.array([0, 1]), np.array([0.5, 1]), model)
    first, second = (list(model.sections.values())[at] for at in model.members["section"][:2])
    assert approx((0.9 * E, 0.9 * G, IX / 2, IX, A)) == (first.E, first.G, first.I, second.I, second.A)
    assert model.joints["hook"].stiffness == approx(675) and model.joints["axial"].axial[1] == approx(
        (9, 180, 4)
    )
    for law in (model.joints["curve"], model.joints["own"]):
        found = law.respond(np.array([0.005, 1, -0.01, -1]), np.zeros((4, law.history_size)), np.zeros(4))
        assert found.force == approx([4.5, 9, -0.9, -2]) and found.tangent == approx([900, 0, 90, 0])
        assert law.closed_stiffness(np.zeros(1)) == approx(90)


def test_the_notional_lean_and_tau_b():
    def designer(changes):
        return AisiDesigner(plain_rack().vary(changes), "frame", "rules")

    assert designer({}).derived == approx(
        {"looseness": 0, "imperfection": 1 / 240, "cross_imperfection": 1 / 240}
    )
    loose = designer({"design.aisi.tau_b": False, "design.connectors.hook.looseness": 0.002})
    assert loose.derived["imperfection"] == approx(1 / 240 + 0.001 + 0.002)
    assert loose.derived["cross_imperfection"] == approx(1 / 240 + 0.001)
    weak = designer(column(yield_stress=10))
    weak.prepare(weak.rack.beams.load)
    # The inner upright has two levels of 1.4 × 2 kip, and a little more from continuity and overturning.
    low, high = (4 * p * (1 - p) for p in (5.6 * more / (10 * A) for more in (1.08, 1.0)))
    assert low < weak.uprights.tau_b[2] < high and (np.delete(weak.uprights.tau_b, 2) == 1).all()
    across = weak.cross.analysed(np.ones(2), weak.cross_combinations[0])
    assert across.section_values("I")[0] == approx(weak.uprights.tau_b[2] * IY)
    # One bay leans on its right upright; the left is as hard pressed when it leans the other way.
    one = designer(
        column(yield_stress=6) | {"rack.bays": [100], "design.aisi.notional_load": 0.05, "cross_aisle": None}
    )
    one.prepare(one.rack.beams.load)
    shear_couple = 0.05 * 2.8 * (30 + 90) / 100
    assert (
        one.uprights.tau_b[0]
        == one.uprights.tau_b[2]
        < curves.stiffness_reduction((2.8 + shear_couple) / (6 * A))
    )
