import numpy as np
import pytest

import fem
import racks

E, I, A = 210000.0, 6e5, 500.0


def portal(damage, **keys):
    sections = {"post": {"E": E, "A": A, "I": I}, "beam": {"E": E, "A": 700, "I": 1e6}}
    rack = {"bays": [2700], "levels": [2000], "connector": "rigid", "base": "rigid", "beam_load": 60e3}
    return racks.Rack(sections=sections, upright="post", beam="beam", damage=damage, **rack | keys)


def by_chords(shape, share=lambda y: 1.0):
    """The same portal, its first upright typed as 200 straight chords."""
    model, y = fem.Model("N-mm"), np.linspace(0, 2000, 201)
    for name, left in (("post", 1.0), ("weak", 0.6)):
        model.add_section(name, fem.Section(E=left * E, A=A, I=I))
    model.add_section("beam", fem.Section(E=E, A=700, I=1e6))
    nodes = model.add_node([f"n{at}" for at in range(len(y))], shape(y), y)
    model.add_node(["foot", "head"], 2700, [0, 2000])
    sections = ["post" if share(middle) == 1 else "weak" for middle in y[1:] - 5]
    model.add_member([f"m{at}" for at in range(200)], nodes[:-1], nodes[1:], sections)
    model.add_member(["U2S1", "B1L1"], ["foot", "n200"], "head", ["post", "beam"])
    model.add_support(["n0", "foot"], "fixed")
    model.add_line_load("B1L1", wy=-60e3 / (2700 - shape(y)[-1]))
    return model


@pytest.mark.parametrize(
    ("damage", "shape", "share"),
    [
        (
            {"plane": "down_aisle", "from": 300, "to": 1300, "bow": 20},
            lambda y: 20 * np.sin(np.pi * (y - 300) / 1000) * (abs(y - 800) < 500),
            lambda y: 1,
        ),
        ({"plane": "down_aisle", "lean": "-1/100"}, lambda y: -y / 100, lambda y: 1),
        ({"from": 0, "to": 500, "strength": 0.6}, lambda y: 0 * y, lambda y: 0.6 if y < 500 else 1),
    ],
)
def test_a_damaged_portal_is_the_one_typed_in_short_chords(damage, shape, share):
    ours = portal([{"upright": 1, **damage}]).frame()
    typed = by_chords(shape, share)
    found, expected = (fem.analyse(model)["default"] for model in (ours, typed))
    assert found.displacement("U2L1") == pytest.approx(expected.displacement("head"), rel=2e-3)
    assert found.reaction("U1L0") == pytest.approx(expected.reaction("n0"), rel=2e-3)
    assert found.reactions[:, 1].sum() == pytest.approx(60e3, rel=1e-9)
    assert fem.buckle(ours).factors[0] == pytest.approx(fem.buckle(typed).factors[0], rel=1e-3)


def test_leans_of_their_own_that_are_alike_are_the_lean_of_the_whole_rack():
    own = portal([], overrides=[{"uprights": [1, 2], "lean": 0.004}])
    whole = portal([], imperfection={"lean": 0.004})
    found, expected = (fem.analyse(each.frame())["default"].displacements for each in (own, whole))
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_a_foot_with_no_anchor_takes_no_moment_and_no_pull():
    push = [{"node": "U1L1", "fx": 4000}]
    rack = portal([{"upright": 1, "anchor": "missing"}], beam_load=100, loads=push)
    found = fem.analyse(rack.frame())["default"]
    assert found.reaction("U1L0")[1:] == pytest.approx([0, 0], abs=1e-3)
    assert fem.analyse(rack.repaired().frame())["default"].reaction("U1L0")[1] < -1000


def test_a_bent_brace_is_as_flexible_as_a_half_sine_strut_at_half_its_euler_load(examples):
    """It shortens by π²e²/4L (1/(1 - P/Pe)² - 1) more than a straight one (Timoshenko & Gere, §1.12)."""
    model = racks.load(examples / "damaged_rack.toml").cross_aisle.frame()
    member = model.member_names.index("F1D1")
    length, area = model.lengths[member], model.section_values("A")[member]
    force = np.pi**2 * E * 130 * 9**2 / length**2 / 2
    expected = force * length / (E * 130) + 3 * np.pi**2 * 12**2 / (4 * length)
    assert force * length / (E * area) == pytest.approx(expected, rel=1e-4)


def test_a_missing_brace_leaves_only_its_own_frame(examples):
    rack = racks.load(
        examples / "damaged_rack.toml", {"damage": [{"upright": 2, "brace": "d3", "missing": True}]}
    )
    sound = set(rack.repaired().cross_aisle.frame().member_names)
    assert sound - set(rack.cross_aisle.frame().member_names) == {"F1D3"}
    assert set(rack.vary({"cross_aisle.frame": 4}).cross_aisle.frame().member_names) == sound


def test_a_damaged_rack_is_saved_whole(examples, tmp_path):
    rack = racks.load(examples / "damaged_rack.toml")
    rack.save(tmp_path / "saved.toml")
    assert racks.load(tmp_path / "saved.toml") == rack != rack.repaired()


BOW = {"upright": 2, "plane": "down_aisle", "from": 0, "to": 1000, "bow": 5}


@pytest.mark.parametrize(
    ("damage", "place", "cause"),
    [
        ([{"upright": 2}], "damage[1]", "names no damage"),
        ([BOW | {"upright": 9}], "damage[1].upright", "no upright 9"),
        ([BOW | {"upright": None}], "damage[1].upright", "required"),
        ([BOW | {"plane": None}], "damage[1].plane", "required"),
        ([BOW | {"to": 9000}], "damage[1].to", "above the top"),
        ([BOW | {"bow": "1/200"}], "damage[1].bow", ""),
        ([BOW | {"bow": 0.005}], "damage[1].bow", "a distance"),
        ([BOW | {"strength": 70}], "damage[1].strength", "share"),
        ([BOW | {"lean": 0.01}], "damage[1].bow", "does not go with"),
        ([BOW | {"post": 3}], "damage[1].post", "no post 3"),
        ([BOW, BOW | {"bow": -5, "post": 2}], "damage[2]", "overlaps"),
        ([BOW, {"upright": 4, "brace": "D99", "missing": True}], "damage[2].brace", "unknown brace"),
        ([{"upright": 4, "brace": "D1"}], "damage[1].brace", "missing = true"),
        ([{"brace": "X1S1R", "missing": True}], "damage[1].brace", "unknown brace"),
        ([{"plane": "down_aisle", "lean": 20}], "damage[1].lean", "slope"),
    ],
)
def test_damage_that_cannot_be_placed_is_refused(examples, damage, place, cause):
    with pytest.raises(fem.InputError) as caught:
        racks.load(examples / "damaged_rack.toml", {"damage": damage})
    assert caught.value.place == place and cause in caught.value.cause
