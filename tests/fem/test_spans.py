"""Varying loads, span moments, tapers and foundations, against the member's differential equation."""

import json
import warnings
from dataclasses import replace

import meshio
import numpy as np
import pytest

import fem
from fem.series import Combinations, Variants
from tests.fem.member_equation import Member

E, G, L, EXPANSION = 1000.0, 400.0, 5.0, 1e-3


def rectangle(depth, width, shear):
    area = {"G": G, "shear_area": depth * width * 5 / 6} if shear else {}
    return fem.Section(
        E=E, shape="rectangle", depth=depth, width=width, density=2e-3, expansion=EXPANSION, **area
    )


def random_member(seed, tapered, bedded):
    """A model with one member at any angle, and its equation."""
    rng = np.random.default_rng(seed)
    shear, propped, jointed = rng.random(3) < 0.5
    sizes = np.array([[0.5, 0.3], [0.5 * 3 ** rng.uniform(-1, 1), 0.3 * 2 ** rng.uniform(-1, 1)]])
    sizes[1] = sizes[int(tapered)]
    angle, k = 0.0 if propped else rng.uniform(0, 6.28), bedded * 10 ** rng.uniform(-2.5, 0.7)
    model = fem.Model("kN-m")
    model.add_section("start", rectangle(*sizes[0], shear))
    model.add_section("end", rectangle(*sizes[1], shear))
    model.add_joint("seat", fem.Joint(stiffness=4.0))
    model.add_node(["A", "B"], [0, L * np.cos(angle)], [0, L * np.sin(angle)])
    model.add_member(
        "m", "A", "B", "start", section_end="end" if tapered else None, foundation=k,
        start="seat" if jointed else "rigid", end="pinned" if propped else "rigid",
    )  # fmt: skip
    model.add_support("A", "fixed")
    if propped:
        model.add_support("B", "roller")
    spans = [(0.0, L), tuple(np.sort(rng.uniform(0, L, 2)))]
    spread = 0.01 * rng.normal(size=(2, 2, 2)) * [0.2 * (rng.random() < 0.5), 1]
    for (start, end), (first, last) in zip(spans, spread, strict=True):
        model.add_line_load(
            "m", wx=first[0], wy=first[1], wx_end=last[0], wy_end=last[1], start=start, end=end, axes="local"
        )
    points = [
        (rng.uniform(0, L), 0.0, *0.03 * rng.normal(size=2)),
        (L, 0.02 * rng.choice([-1, 1, 10]), 0.0, 0.01),
    ]
    for at, fx, fy, moment in points:
        model.add_point_load("m", at=at, fx=fx, fy=fy, moment=moment, axes="local")
    gradients, weighs = 10 * rng.normal(size=2), rng.random() < 0.5
    model.add_strain("m", gradient=gradients[0], gradient_end=gradients[1])
    model.add_self_weight(float(weighs))

    def section(x):
        depth, width = sizes[0] + (sizes[1] - sizes[0]) * x / L
        return E * depth * width, E * depth**3 * width / 12, G * depth * width * 5 / 6 if shear else np.inf

    def load(x):
        total = -weighs * 9.80665 * 2e-3 * section(x)[0] / E * np.array([np.sin(angle), np.cos(angle)])
        for (start, end), (first, last) in zip(spans, spread, strict=True):
            total += (start < x < end) * (first + (last - first) * (x - start) / (end - start))
        return total

    def curvature(x):
        return -EXPANSION * np.interp(x, [0, L], gradients)

    equation = Member(L, section, load, curvature, points, spans[1], k, 4.0 if jointed else np.inf, propped)
    return model, equation, np.array([np.cos(angle), np.sin(angle)])


def errors(seed, tapered, bedded, order):
    """Of each diagram and of its extremes, as shares of its largest value."""
    model, equation, axis = random_member(seed, tapered, bedded)
    equation.second_order = order == "second"
    response, places = fem.analyse(model, order)["default"], (np.arange(60) + 0.5) * L / 60
    quantities = ("axial", "shear", "moment", "deflection")
    peaks = np.array([response.extremes(quantity) for quantity in quantities])[..., 0]
    edges = [at + side for at in (0, L, *equation.edges, equation.points[0][0]) for side in (-1e-7, 1e-7)]
    places = np.concatenate([places, edges, peaks[:, 2:].ravel() + 1e-7])
    places = np.sort(places[(places > 0) & (places < L)])
    found, exact = response.along("m", places), equation.solve(places)
    values = np.array([*(getattr(found, quantity) for quantity in quantities), found.displacement @ axis])
    missed = np.abs(values - exact).max(1)
    missed[:4] = np.maximum(missed[:4], np.abs(peaks[:, :2].T - [exact[:4].min(1), exact[:4].max(1)]).max(0))
    return missed / np.abs(exact).max(1)


@pytest.mark.parametrize("order", ["first", "second"])
@pytest.mark.parametrize(("tapered", "bedded"), [(False, False), (True, False), (False, True), (True, True)])
@pytest.mark.parametrize("seed", range(3))
def test_diagrams_and_extremes_follow_the_differential_equation(seed, tapered, bedded, order):
    exact = order == "first" and not (tapered or bedded)
    assert errors(seed, tapered, bedded, order).max() < (1e-6 if exact else 1e-4)


def beam(section=None, length=L, ends=("fixed", "fixed"), upright=False, **member):
    model = fem.Model("kN-m")
    model.add_section("s", section or fem.Section(E=E, A=1e3, I=0.01, mass=0.02, expansion=EXPANSION))
    if "section_end" in member:
        model.add_section("end", member["section_end"])
        member["section_end"] = "end"
    model.add_node(["A", "B"], *([0, 0], [0, length])[:: 1 if upright else -1])
    model.add_member("m", "A", "B", "s", **member)
    for node, form in zip("AB", ends, strict=True):
        if form:
            model.add_support(node, **({"x": "fixed"} if form == "x" else {"form": form}))
    return model


def solved(model, order="first", **options):
    return fem.analyse(model, order, **options)["default"]


def test_a_triangular_load_gives_the_tabulated_fixed_end_forces():
    model = beam()
    model.add_line_load("m", wy_end=-6)
    expected = [[0, 3 * 6 * L / 20, 6 * L**2 / 30], [0, 7 * 6 * L / 20, -6 * L**2 / 20]]
    assert solved(model).reactions == pytest.approx(np.array(expected))


@pytest.mark.parametrize("order", ["first", "second", "large"])
@pytest.mark.parametrize("at", [0.0, 2.0, L])
def test_a_moment_on_a_pinned_span_is_a_jump_in_the_diagram(at, order):
    model = beam(ends=("pinned", "roller"), start="pinned", end="pinned")
    model.add_point_load("m", at=at, moment=1e-3)
    response = solved(model, order)
    assert response.reactions[:, 1] == pytest.approx([1e-3 / L, -1e-3 / L])
    assert np.ravel(response.extremes("moment")[:2]) == pytest.approx(
        [-1e-3 * (1 - at / L), 1e-3 * at / L], abs=1e-9
    )
    assert response.residual < 1e-7


def test_a_moment_curls_the_part_of_a_cantilever_behind_it_into_a_circle():
    model = beam(ends=("fixed", None))
    model.add_point_load("m", at=3.1, moment=E * 0.01 * np.pi / 3.1)
    assert solved(model, "large").displacement("B") == pytest.approx([-L - 1.9, 6.2 / np.pi, np.pi], rel=1e-4)


def test_a_varying_gradient_bends_a_free_member_without_force():
    model = beam(ends=("fixed", None))
    model.add_strain("m", gradient=-2, gradient_end=2)
    for order in ("first", "large"):
        response = solved(model, order)
        assert response.displacement("B")[1] == pytest.approx(2 * EXPANSION * L**2 / 6, rel=1e-4)
        assert response.residual < 1e-6


def test_a_varying_load_as_mass_is_a_tapered_mass():
    light, heavy = (fem.Section(E=E, A=1e3, I=0.01, mass=mass) for mass in (0.01, 0.04))
    model = beam(fem.Section(E=E, A=1e3, I=0.01), ends=("fixed", None))
    model.add_line_load("m", wy=-0.01 * 9.80665, wy_end=-0.04 * 9.80665)
    expected = fem.vibrate(beam(light, ends=("fixed", None), section_end=heavy), 3).frequencies
    assert fem.vibrate(model, 3, mass_from="default").frequencies == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("power", "area", "exponent"), [(2, 0, None), (4, 2, None), (4, 0, 4), (2, 2, 2)])
@pytest.mark.parametrize("ratio", [0.2, 1.5, 10])
def test_tapered_columns_buckle_as_in_timoshenko_and_gere(power, area, exponent, ratio):
    """Pin-ended, with I = x^n for x from 1 to `ratio`; the closed forms of their article 2.15."""
    ends = [fem.Section(E=E, A=1e3 * x**area, I=0.01 * x**power) for x in (1, ratio)]
    model = beam(ends[0], ends=("pinned", "roller"), section_end=ends[1], taper_exponent=exponent)
    model.add_node_load("B", fx=-1)
    shape = (0.25 + (np.pi / np.log(ratio)) ** 2) * (ratio - 1) ** 2 if power == 2 else (np.pi * ratio) ** 2
    assert fem.buckle(model).factors[0] == pytest.approx(shape * E * 0.01 / L**2, rel=1e-4)


def test_a_wedge_vibrates_as_kirchhoff_found():
    """A cantilever whose depth falls to nothing has ω = 5.3151 √(EI/mL⁴), with the values at its root."""
    root, tip = rectangle(0.1, 0.3, False), rectangle(1.1e-4, 0.3, False)
    length = L * (1 - 1.1e-3)
    found = fem.vibrate(beam(root, length, ("fixed", None), section_end=tip)).angular_frequencies[0]
    assert found == pytest.approx(5.3151 * np.sqrt(E * root.I / root.mass / L**4), rel=1e-4)


@pytest.mark.parametrize("typed", [False, True])
def test_joining_a_node_to_a_member_changes_nothing(typed):
    model, _, axis = random_member(4, True, True)
    if typed:
        for name, section in list(model.sections.items()):
            model.sections[name] = fem.Section(
                E=E, A=section.A, I=section.I, mass=section.mass, expansion=EXPANSION
            )
    whole = solved(model)
    model.add_node("C", *(1.7 * axis))
    split = solved(fem.join_nodes(model))
    assert split.displacements[:2] == pytest.approx(whole.displacements, rel=1e-4, abs=1e-7)
    assert split.reactions[:2] == pytest.approx(whole.reactions, rel=1e-4, abs=1e-7)


def on_ground(waves, ends=("x", None), **member):
    """A beam of this βL, and its foundation's k."""
    k = 4 * E * 0.01 * (waves / L) ** 4
    return beam(ends=ends, foundation=k, **member), k


@pytest.mark.parametrize("order", ["first", "second", "large"])
@pytest.mark.parametrize("waves", [0.1, 1, 3, 40])
def test_a_free_beam_under_a_central_load_follows_hetenyi(waves, order):
    (model, k), beta = on_ground(waves), waves / L
    P = 1e-4 * k / beta
    model.add_point_load("m", at=L / 2, fy=-P)
    response, below = solved(model, order), np.sinh(waves) + np.sin(waves)
    ground = response.foundations["m"]
    assert ground.max_pressure == pytest.approx(
        P * beta / 2 * (np.cosh(waves) + np.cos(waves) + 2) / below, rel=1e-4
    )
    assert response.max_moment[0] == pytest.approx(
        P / (4 * beta) * (np.cosh(waves) - np.cos(waves)) / below, rel=1e-4
    )
    assert (ground.fy, ground.moment, ground.contact) == pytest.approx((P, P * L / 2, L))
    assert np.abs(response.end_forces[:, [1, 2, 4, 5]]).max() < 1e-6 * P


@pytest.mark.parametrize("order", ["first", "large"])
def test_a_weightless_beam_lifts_off_beyond_a_quarter_wave(order):
    """What bears is a free beam of βL = π, whose ends just do not move (Hetényi 1946; Weitsman 1970)."""
    (model, k), beta = on_ground(12, lift_off=True), 12 / L
    model.add_point_load("m", at=2.2, fy=-1e-4 * k)
    ground = solved(model, order).foundations["m"]
    assert (ground.contact, ground.min_pressure) == pytest.approx((np.pi / beta, 0), rel=1e-4)
    assert ground.max_pressure == pytest.approx(1e-4 * k * beta / 2 / np.tanh(np.pi / 2), rel=1e-4)


@pytest.mark.parametrize("offset", [0.0, 2.0])
@pytest.mark.parametrize("at", [0.02, 0.4, 1.3])
def test_a_stiff_footing_bears_on_three_times_the_distance_to_its_edge(at, offset):
    model, k = on_ground(0.1, lift_off=True, start_offset=offset, end="pinned")
    model.add_point_load("m", at=at, fy=-1e-6 * k)
    ground = solved(model).foundations["m"]
    assert (ground.contact, ground.max_pressure, ground.max_at) == pytest.approx(
        (3 * at, 2e-6 * k / (3 * at), 0), rel=1e-4
    )


def test_a_footing_overturns_when_the_resultant_reaches_its_edge():
    model, _ = on_ground(1, lift_off=True)
    model.add_line_load("m", wy=-1e-4, case="weight")
    model.add_node_load("A", moment=2e-4 * L**2 / 2, case="wind")
    model.add_sequence("both", ["weight", "wind"])
    with pytest.raises(fem.InstabilityError, match="foundation of member 'm'") as refusal:
        fem.analyse(model, "first", cases="both")
    assert refusal.value.factor == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize("waves", [1, 4, 15])
def test_a_pinned_bar_on_a_foundation_buckles_and_vibrates_in_sines(waves):
    """Timoshenko and Gere, article 2.10."""
    model, k = on_ground(waves, ("pinned", "roller"), start="pinned")
    model.add_node_load("B", fx=-1)
    wave = np.arange(1, 20) * np.pi / L
    stiffness = E * 0.01 * wave**4 + k
    assert fem.buckle(model, 3).factors == pytest.approx(np.sort(stiffness / wave**2)[:3], rel=1e-4)
    squares = np.sort(stiffness - wave**2)[:3] / 0.02
    assert fem.vibrate(model, 3, case="default").angular_frequencies == pytest.approx(squares**0.5, rel=1e-4)


@pytest.mark.parametrize(("tapered", "bedded"), [(True, False), (False, True)])
@pytest.mark.parametrize("quantity", ["moment", "deflection"])
def test_influence_lines_agree_with_the_equation(quantity, tapered, bedded):
    model = beam(
        rectangle(0.5, 0.3, False),
        ends=("fixed", "roller"),
        foundation=8.0 * bedded,
        section_end=rectangle(0.5 - 0.3 * tapered, 0.3, False),
    )
    model.add_influence("line", "m", quantity, member="m", at=2.0)
    places, exact = [0.37, 1.9, 2.61, 4.8], []
    for at in places:
        section = lambda x: (1.0, E * 0.3 * (0.5 - 0.3 * tapered * x / L) ** 3 / 12, np.inf)  # noqa: E731
        equation = Member(L, section, points=[(at, 0, -1.0, 0)], foundation=8.0 * bedded, propped=True)
        exact.append(equation.solve([2.0])[2 + (quantity == "deflection"), 0])
    assert fem.influence_line(model, "line").values(places) == pytest.approx(
        exact, abs=1e-4 * np.abs(exact).max()
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_small_loads_give_one_answer_in_every_solver(seed):
    model, *_ = random_member(seed, True, True)
    model.add_combination("light", {"default": 1e-4})
    exact = fem.analyse(model, cases="light")["light"]
    scale = np.abs(exact.displacements).max()
    large = fem.analyse(model, "large", cases="light")["light"]
    assert large.displacements == pytest.approx(exact.displacements, abs=1e-4 * scale)
    assert large.max_moment == pytest.approx(exact.max_moment, rel=1e-4)
    assert any("local axes" in note for note in large.notes)
    for series in (Combinations(model).solve(np.array([[1e-4]] * 2)), Variants(model, "light", 2).solve()):
        assert series.end_forces[1] == pytest.approx(exact.end_forces)
    path = fem.trace_path(model, case="light", until=np.abs(exact.displacements[:, :2]).max())
    assert path.response(len(path) - 1).displacements == pytest.approx(
        path.factors[-1] * exact.displacements, abs=1e-3 * scale
    )


@pytest.mark.parametrize(
    ("member", "words"),
    [
        ({"foundation": -1}, "must not be negative"),
        ({"lift_off": True}, "need a foundation"),
        ({"foundation": 1, "kind": "truss"}, "only a beam"),
        ({"foundation": 1, "lift_off": True, "upright": True}, 'no side that is "below"'),
        ({"foundation": 1e22}, "too stiff"),
        ({"taper_exponent": 2}, "needs a section_end"),
        ({"section_end": fem.Section(E=2 * E, A=1, I=1)}, "one material"),
        ({"section_end": fem.Section(E=E, A=1, I=1, expansion=EXPANSION)}, "give mass to both"),
    ],
)
def test_what_cannot_be_built_is_refused(member, words):
    with pytest.raises(fem.InputError, match=words):
        solved(beam(**member))


def steel(depth, typed=False):
    section = fem.Section(E=2e8, shape="rectangle", depth=depth, width=0.05, yield_stress=2.5e5)
    numbers = {key: getattr(section, key) for key in ("E", "A", "I", "plastic_moment", "squash_load")}
    return fem.Section(**numbers) if typed else section


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("root", [0.15, 0.4])
def test_a_tapered_cantilever_collapses_where_its_moment_first_meets_its_strength(root, typed):
    """Mp is σbd²/4, and under a tip load the hinge is at the root or where the depth has doubled."""
    model = beam(steel(root, typed), 1.0, ("fixed", None), section_end=steel(0.1, typed))
    model.add_node_load("B", fy=-1)
    depth = min(root, 0.2)
    arm = (depth - 0.1) / (root - 0.1)
    path = fem.trace_path(model, inelastic=True)
    assert path.limit_factor == pytest.approx(2.5e5 * 0.05 * depth**2 / 4 / arm, rel=5e-3)
    assert path.first_yield.factor == pytest.approx(2.5e5 * 0.05 * depth**2 / 6 / arm * 1.5**typed, rel=5e-3)


def test_a_triangular_load_and_a_moment_collapse_a_simple_span_at_its_plastic_moment():
    for load, peak in (({"wy_end": -1}, 2**2 / (9 * 3**0.5)), ({"moment": 1, "at": 0.5}, 0.75)):
        model = beam(steel(0.2), 2.0, ("pinned", "roller"))
        (model.add_point_load if "at" in load else model.add_line_load)("m", **load)
        assert fem.trace_path(model, inelastic=True).limit_factor == pytest.approx(
            steel(0.2).plastic_moment / peak, rel=5e-3
        )


@pytest.mark.parametrize("seed", [1, 2])
def test_members_that_could_yield_but_do_not_give_the_elastic_answer(seed):
    model, *_ = random_member(seed, seed == 1, seed == 2)
    for name, section in list(model.sections.items()):
        model.sections[name] = replace(section, yield_stress=E)
    elastic, found = solved(model, "large"), solved(model, inelastic=True)
    assert found.displacements == pytest.approx(
        elastic.displacements, abs=2e-3 * np.abs(elastic.displacements).max()
    )


def test_pressure_and_its_envelope_are_in_json_and_vtk(tmp_path):
    model, _ = on_ground(2)
    model.add_line_load("m", wy=-1e-3, wy_end=-3e-3, case="heavy")
    model.add_line_load("m", wy=1e-3, case="light")
    model.add_envelope("all", ["heavy", "light"])
    analysis = fem.analyse(model, "first")
    # A linear load sinks a free beam without bending it, so the pressure is that load.
    assert analysis["heavy"].pressure("m", [0, 2.5, L]) == pytest.approx([1e-3, 2e-3, 3e-3])
    data = analysis.to_dict()
    assert data["cases"]["heavy"]["members"]["m"]["foundation"]["fy"] == pytest.approx(2e-3 * L)
    assert data["envelopes"]["all"]["members"]["m"]["pressure"] == pytest.approx([-1e-3, 3e-3])
    analysis.write_vtu(tmp_path / "ground.vtu")
    grid = meshio.read(tmp_path / "ground.vtu")
    assert grid.point_data["pressure_max:all"] == pytest.approx(1e-3 + 2e-3 * grid.points[:, 0] / L)
    assert grid.point_data["pressure_min:all"] == pytest.approx(-1e-3)
    assert analysis.plot("pressure", case="all").get_label().startswith("Ground pressure")


@pytest.mark.parametrize("seed", range(4))
def test_a_saved_member_keeps_its_keys_and_its_answer(seed, tmp_path):
    model, *_ = random_member(seed, True, True)
    model.add_line_load("m", wy=-0.01, wy_end=0, axes="projected")
    model.save(tmp_path / "member.json")
    saved = json.loads((tmp_path / "member.json").read_text())["loads"]
    assert {"member": "m", "wy": -0.01, "wy_end": 0, "axes": "projected", "case": "default"} in saved
    with warnings.catch_warnings(action="ignore", category=fem.InputWarning):
        again = fem.load(tmp_path / "member.json")
    assert solved(again).displacements == pytest.approx(solved(model).displacements, rel=1e-9, abs=1e-12)
