"""Linear joints, against closed forms of beam-column theory and elementary statics."""

import numpy as np
import pytest
from pytest import approx

import fem
from tests.fem.frames import EA, EI, beam, column, new_model, portal, solve

CLAMPED_SLIDING = {"y": "fixed", "rotation": "fixed"}


@pytest.mark.parametrize("rho", [-9.5, -4, -1e-3, -1e-9, 1e-9, 0.5, 8.9, 9.1, 400, 1e6, 1e10])
def test_uniform_load_on_a_pinned_beam_column(rho):
    from mpmath import cosh, mp, mpf, re, sqrt

    model = beam()
    model.add_line_load("m", wy=-6)
    model.add_node_load("B", fx=rho * EI / 16)
    with mp.workdps(50):
        moment = 6 * 16 / mpf(rho) * (1 - 1 / re(cosh(sqrt(mpf(rho)) / 2)))
        deflection = (12 - moment) / (rho * EI / 16)
    member = solve(model).member("m")
    assert member.max_moment == approx(float(moment), rel=1e-7)
    assert member.max_deflection == approx(float(deflection), rel=1e-7)


@pytest.mark.parametrize("rho", [-35, -(np.pi**2), -3, 5, 50, 2e4])
def test_point_load_on_a_clamped_beam_column(rho):
    model = beam("fixed", CLAMPED_SLIDING)
    model.add_point_load("m", at=2, fy=-10)
    model.add_node_load("B", fx=rho * EI / 16)
    k = np.sqrt(complex(rho)) / 4
    moment = (10 / (2 * k) * np.tanh(k)).real
    assert solve(model).along("m", [0, 2, 4]).moment == approx([-moment, moment, -moment], rel=1e-7)


def test_the_greatest_moment_and_its_place_under_unequal_end_moments():
    model = beam()
    model.add_node_load("A", moment=-5)
    model.add_node_load("B", fx=-400, moment=3)
    k = np.sqrt(400 / EI)
    slope = (3 - 5 * np.cos(4 * k)) / np.sin(4 * k)
    found = solve(model).extremes("moment")
    assert (found.high[0], found.high_at[0]) == approx((np.hypot(5, slope), np.arctan2(slope, 5) / k))


@pytest.mark.parametrize("at", [0, 1e-12, 1e-7, 4e-3, 1.0, 4 - 1e-7, 4])
def test_a_point_load_anywhere_keeps_its_digits(at):
    model = beam()
    model.add_point_load("m", at=at, fx=1e-9, fy=-10)
    response = solve(model)
    assert response.reactions[:, 1] == approx([10 - 2.5 * at, 2.5 * at], abs=1e-8)
    assert response.max_moment[0] == approx(2.5 * at * (4 - at), abs=1e-8)


def test_combinations_are_solved_whole_and_not_superposed():
    model = column()
    model.add_node_load("B", fy=-200, case="dead")
    model.add_node_load("B", fx=1, case="wind")
    model.add_combination("both", {"dead": 1.25, "wind": 2})
    result = fem.analyse(model)
    assert list(result) == ["dead", "wind", "both"]
    assert result["wind"].reaction("A")[2] == approx(2)
    assert result["both"].reaction("A")[2] == approx(2 * np.tan(1) / 0.5)


def test_sway_stays_exact_just_below_the_critical_load():
    model = column()
    load = 0.99999 * np.pi**2 * EI / 16
    model.add_node_load("B", fx=1e-6, fy=-load)
    k = np.sqrt(load / EI)
    assert solve(model).displacement("B")[0] == approx(1e-6 / load * (np.tan(2 * k) / k - 2), rel=1e-6)


@pytest.mark.parametrize("factor", [0.999, 0.2, 0.01])
@pytest.mark.parametrize("top", [None, {"x": "fixed", "rotation": "fixed"}])
def test_any_load_above_critical_is_refused_even_with_nothing_to_start_the_sway(top, factor):
    model = column(top=top)
    model.add_node_load("B", fy=-(4 if top else 0.25) * np.pi**2 * EI / 4 / factor)
    with pytest.raises(fem.InstabilityError, match="above the critical load") as refusal:
        fem.analyse(model)
    assert refusal.value.factor == approx(factor)


def shallow_truss(load):
    model = new_model({"I": None})
    model.add_node(list("ABC"), [0, 10, 20], [0, 1, 0])
    model.add_member(["a", "b"], ["A", "C"], "B", "s", kind="truss")
    model.add_support(["A", "C"], "pinned")
    model.add_node_load("B", fy=-load)
    length = np.hypot(10, 1)
    # P = k v - c v², since the thrust grows with the deflection.
    return model, 2 * EA / length**3, 2 * EA * 100 / length**5


@pytest.mark.parametrize("share", [0.5, 0.99, 0.9999])
def test_axial_forces_are_iterated_up_to_the_fold_of_a_shallow_truss(share):
    _, k, c = shallow_truss(1)
    model, *_ = shallow_truss(share * k * k / (4 * c))
    assert -solve(model).displacement("B")[1] == approx(k / (2 * c) * (1 - np.sqrt(1 - share)), rel=1e-5)


def test_a_load_past_that_fold_is_refused_although_below_the_critical_load():
    _, k, c = shallow_truss(1)
    with pytest.raises(fem.InstabilityError) as refusal:
        fem.analyse(shallow_truss(1.25 * k * k / (4 * c))[0])
    assert refusal.value.factor == approx(0.8, rel=1e-3)


@pytest.mark.parametrize("area", [1, 1e4, 1e8])
@pytest.mark.parametrize("lean", [0, 0.37])
def test_a_sway_mechanism_is_named_however_stiff_the_members(area, lean):
    model = portal({"stiffness": 0}, section={"A": area})
    model.imperfection = fem.Imperfection(lean=lean)
    with pytest.raises(fem.MechanismError, match="B, C move in x") as refusal:
        fem.analyse(model)
    assert set(refusal.value.moves[:2]) == {("B", "x"), ("C", "x")}


def test_other_mechanisms_are_named():
    with pytest.raises(fem.MechanismError, match="A, B move in x"):
        fem.analyse(beam("roller", "roller"))
    with pytest.raises(fem.MechanismError, match="B moves in y"):
        fem.buckle(beam("pinned", None, kind="truss"))
    with pytest.raises(fem.MechanismError):
        fem.analyse(beam(None, None))
    model = beam(kind="truss")
    model.add_node_load("B", moment=1)
    with pytest.raises(fem.MechanismError, match="B moves in rotation"):
        fem.analyse(model)


def test_a_very_stiff_frame_is_no_mechanism():
    model = portal({"stiffness": 500}, section={"A": 1e8})
    model.add_node_load("B", fx=1)
    assert solve(model, "first").displacement("B")[0] == approx(
        4.5 * (1 / 500 + 4 / (6 * EI) + 1 / EI), rel=1e-6
    )


def test_a_frame_too_uneven_to_solve_is_refused_and_not_answered():
    model = portal({"stiffness": 500}, section={"A": 1e14})
    with pytest.raises(fem.SolutionError, match="differ too much"):
        fem.analyse(model)


@pytest.mark.parametrize("order", ["first", "second", "large"])
class TestInEveryOrder:
    """Loads are small, so that all three theories must give the linear answer."""

    def test_shear_deformation(self, order):
        model = beam("fixed", None, section={"G": 2000, "shear_area": 0.5})
        model.add_point_load("m", at=1, fy=-1e-3)
        model.add_line_load("m", wy=-2e-3)
        tip = 1e-3 * (11 / (6 * EI) + 1 / 1000) + 2e-3 * (32 / EI + 8 / 1000)
        assert solve(model, order).displacement("B")[1] == approx(-tip, rel=1e-6)

    def test_rigid_offsets_with_load_on_them(self, order):
        model = beam("fixed", None, start_offset=1, end_offset=0.5)
        model.add_line_load("m", wy=-1e-3)
        sag = 2.5**4 / 8 + 0.5 * 2.5**3 / 3 + 0.125 * 2.5**2 / 2
        slope = 2.5**3 / 6 + 0.5 * 2.5**2 / 2 + 0.125 * 2.5
        response = solve(model, order)
        assert response.displacement("B")[1] == approx(-1e-3 * (sag + 0.5 * slope) / EI, rel=1e-6)
        assert response.reaction("A") == approx([0, 4e-3, 8e-3], abs=1e-9)
        assert response.max_moment[0] == approx(4.5e-3, rel=1e-6)

    def test_settlement_of_a_rigid_and_of_a_sprung_support(self, order):
        for prop, stiffness in (("fixed", 3 * EI / 64), ("law", 1 / (64 / (3 * EI) + 1 / 125))):
            model = beam("fixed", {"y": prop}, law={"stiffness": 125})
            model.add_settlement("B", uy=-1e-4)
            assert solve(model, order).reaction("B")[1] == approx(-1e-4 * stiffness, rel=1e-6)

    def test_temperature_and_lack_of_fit(self, order):
        model = beam("fixed", "fixed", section={"expansion": 1e-5})
        model.add_strain("m", temperature=2, lack_of_fit=-2e-5, gradient=3)
        response = solve(model, order)
        assert response.axial[0] == approx(-EA * (2e-5 - 5e-6))
        assert response.along("m", [0, 1.3]).moment == approx(EI * 3e-5)
        assert response.member("m").max_deflection == approx(0, abs=1e-14)

    def test_a_free_beam_curls_away_from_its_warm_side(self, order):
        model = beam("fixed", None, section={"expansion": 1e-5})
        model.add_strain("m", gradient=3)
        response = solve(model, order)
        assert response.along("m", [2, 4]).deflection == approx([-6e-5, -24e-5], rel=1e-6)
        assert response.max_moment[0] == approx(0, abs=1e-9)

    def test_self_weight_of_members_and_masses(self, order):
        model = beam("fixed", None, section={"mass": 1e-4})
        model.add_mass("B", 2e-4)
        model.add_self_weight()
        assert solve(model, order).reaction("A")[1:] == approx(np.array([6e-4, 16e-4]) * 9.80665, rel=1e-6)


def test_a_bow_is_amplified_by_the_classical_factor():
    model = column("pinned", {"x": "fixed"}, bow=1e-3, section={"A": 1e3})
    load = 0.6 * np.pi**2 * EI / 4
    model.add_node_load("B", fy=-load)
    for order in ("second", "large"):
        middle = solve(model, order).along("m", 1)
        assert -middle.moment[0] == approx(load * 2e-3 / 0.4, rel=2e-4)
        assert middle.deflection[0] == approx(2e-3 * 0.6 / 0.4, rel=2e-4)


def test_a_mode_shaped_imperfection_is_amplified_by_the_classical_factor():
    model = column("law", law={"stiffness": 500}, section={"A": 1e3})
    model.add_node_load("B", fy=-0.7 * 185.0435)
    model.imperfection = fem.Imperfection(mode=1, amplitude=-1e-3)
    assert solve(model).displacement("B")[0] == approx(-1e-3 * 0.7 / 0.3, rel=1e-4)


def test_a_lean_acts_as_a_side_load():
    model = column(section={"A": 1e3})
    model.add_node_load("B", fy=-250)
    model.imperfection = fem.Imperfection(lean=1e-3)
    assert solve(model).reaction("A")[2] == approx(0.25 * np.tan(1) / 0.5, rel=1e-5)


def test_a_cantilever_rolls_into_a_full_circle():
    model = beam("fixed", None)
    model.add_node_load("B", moment=2 * np.pi * EI / 4)
    assert solve(model, "large").displacement("B") == approx([-4, 0, 2 * np.pi], abs=1e-4)


def test_a_rigid_arm_turns_with_its_node():
    model = column("law", law={"stiffness": 10}, section={"E": 1e12}, start_offset=0.5, end_offset=0.7)
    model.add_line_load("m", wx=5)
    assert solve(model, "large").displacement("A")[2] == approx(-0.7390851, rel=1e-6)


def test_large_rotations_in_a_small_rotation_theory_are_noted():
    model = column()
    model.add_node_load("B", fx=200)
    assert "use order 'large'" in solve(model).notes[0]


def test_a_hub_with_many_spokes_is_solved():
    spokes = 400
    model, angles = new_model(), np.linspace(0, 2 * np.pi, spokes, endpoint=False)
    model.add_node("hub", 0, 0)
    rim = model.add_node([f"R{i}" for i in range(spokes)], 2 * np.cos(angles), 2 * np.sin(angles))
    feet = model.add_node([f"F{i}" for i in range(spokes)], 4 * np.cos(angles), 4 * np.sin(angles))
    model.add_member([f"in{i}" for i in range(spokes)], "hub", rim, "s")
    model.add_member([f"out{i}" for i in range(spokes)], rim, feet, "s")
    model.add_support(feet, "pinned")
    model.add_node_load("hub", moment=1)
    response = solve(model)
    assert response.displacement("hub")[2] == approx(4 / (3 * EI * spokes))


def test_a_first_order_bow_gives_the_moment_of_statics():
    model = column("pinned", {"x": "fixed"}, bow=1e-3)
    model.add_node_load("B", fy=-100)
    x = np.array([0.3, 0.9])
    assert -solve(model, "first").along("m", x).moment == approx(0.2 * np.sin(np.pi * x / 2), rel=1e-3)


def test_a_mode_shaped_imperfection_also_bends_a_truss_member():
    model = column("pinned", {"x": "fixed"}, kind="truss", section={"A": 1e3})
    load = 0.5 * np.pi**2 * EI / 4
    model.add_node_load("B", fy=-load)
    model.imperfection = fem.Imperfection(mode=1, amplitude=2e-3)
    assert solve(model).max_moment[0] == approx(load * 4e-3, rel=2e-4)


def test_the_residual_of_a_frame_without_stress_is_small():
    model = beam()
    model.add_settlement("B", uy=-0.013)
    assert solve(model).residual < 1e-9


def test_a_simple_beam_has_no_residual():
    model = beam()
    model.add_line_load("m", wy=-10)
    assert solve(model).residual < 1e-12


def test_a_load_that_fails_does_not_hide_the_others():
    model = column("pinned", {"x": "fixed"})
    model.add_node_load("B", fy=-(np.pi**2) * EI / 2, case="heavy")
    model.add_combination("light", {"heavy": 0.25})
    found = fem.analyse(model, keep_going=True)
    assert found["light"].reaction("A")[1] == approx(np.pi**2 * EI / 8)
    assert (list(found), found.failures["heavy"].factor) == (["light"], approx(0.5))


@pytest.mark.parametrize("amplitude", [0.01, -0.01])
@pytest.mark.parametrize(("lean", "push"), [(0.005, 0), (-0.005, 0), (0, 1), (0, -1)])
def test_a_mode_imperfection_takes_the_unfavourable_side(lean, push, amplitude):
    """Its share of the sway is a P/(Pcr - P), on top of that of the frame without it."""
    model = column(section={"A": 1e3})
    model.add_node_load("B", fx=push, fy=-(np.pi**2) * EI / 32)
    model.imperfection = fem.Imperfection(lean=lean)
    alone = solve(model).displacement("B")[0]
    model.imperfection = fem.Imperfection(lean=lean, mode=1, amplitude=amplitude)
    found = solve(model)
    assert found.displacement("B")[0] == approx(alone + np.sign(alone) * 0.01, rel=1e-3)
    assert any("reversed" in note for note in found.notes) == (alone * amplitude < 0)


def test_a_wide_grid_balances_in_any_order_of_its_nodes():
    """Wide enough for the minimum-degree order."""
    size, sways = 60, []
    for order in (np.arange(size**2), np.random.default_rng(0).permutation(size**2)):
        model, grid = new_model(), np.argsort(order).reshape(size, size)
        model.add_node(order.astype(str), order // size, order % size)
        first, second = (np.append(grid[:, part], grid[part]) for part in (slice(-1), slice(1, None)))
        model.add_member(np.arange(len(first)).astype(str), first, second, "s")
        model.add_support(grid[:, 0], "fixed")
        model.add_node_load(grid[:, -1], fx=1, fy=-10)
        response = solve(model)
        assert response.reactions.sum(0)[:2] == approx([-size, 10 * size])
        sways.append(response.displacements[grid, 0])
    assert sways[0] == approx(sways[1], rel=1e-7)


def test_newton_iterations_are_logged(caplog):
    model = column()
    model.add_node_load("B", fx=1, fy=-100)
    with caplog.at_level("DEBUG", "fem"):
        solve(model)
    assert "second order, 1 elements: converged; errors 1e+00" in caplog.text
