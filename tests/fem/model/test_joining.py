"""Members joined to the nodes that lie on them."""

import numpy as np
import pytest

import fem

TEE = """units = "kN-m"
sections.s = { E = 2e8, A = 4e-3, I = 2e-5 }
nodes = { A = [0, 0], B = [6, 0], M = [3, 0], F = [3, -3] }
members = [{ name = "b", nodes = ["A", "B"], section = "s" }, { name = "post", nodes = ["F", "M"], section = "s" }]
supports = { A = "pinned", B = "roller", F = "fixed" }
loads = [{ member = "b", wy = -10 }]
"""  # noqa: E501


def test_a_propped_beam_by_compatibility(tmp_path):
    (file := tmp_path / "tee.toml").write_text(TEE)
    with pytest.warns(fem.InputWarning, match="join_nodes = true"):
        fem.load(file)
    file.write_text(TEE + "join_nodes = true")
    fem.load(file).save(file)
    response = fem.analyse(fem.load(file), "first")["default"]
    prop = (5 * 10 * 6**4 / 384 / 4000) / (6**3 / 48 / 4000 + 3 / 8e5)
    assert list(response.model.member_names) == ["b.1", "b.2", "post"]
    assert response.member("post").axial == pytest.approx(-prop)


def rafter(**options):
    model = fem.Model("kN-m")
    model.add_section(
        "s", fem.Section(E=2e8, A=4e-3, I=2e-5, G=8e7, shear_area=1e-3, mass=0.03, expansion=1e-5)
    )
    model.add_joint("j", fem.Joint(stiffness=900))
    model.add_node(["A", "B"], [0, 8], [0, 6])
    model.add_member("b", "A", "B", "s", start="j", end="pinned", start_offset=0.4, end_offset=0.2, **options)
    model.add_support(["A", "B"], "fixed")
    return model


@pytest.mark.parametrize("seed", range(6))
def test_joining_idle_nodes_changes_nothing(seed):
    random, model = np.random.default_rng(seed), rafter()
    cuts = random.uniform(0.5, 9.5, 3)
    for start, end in [np.sort(random.uniform(0, 10, 2)), (0, cuts[0]), (cuts[1], None)]:
        model.add_line_load("b", wx=random.normal(), wy=random.normal(), start=start, end=end)
    model.add_point_load("b", at=[0, cuts[2], random.uniform(0, 10), 10], fx=2, fy=-3)
    model.add_strain("b", gradient=20, lack_of_fit=1e-4)
    model.add_self_weight()
    whole = fem.analyse(model, "first")["default"]
    model.add_node(["P", "Q", "R"], 0.8 * cuts, 0.6 * cuts)
    split = fem.analyse(fem.join_nodes(model), "first")["default"]
    assert (len(model.members), len(split.model.members)) == (1, 4)
    assert split.reactions[:2] == pytest.approx(whole.reactions, abs=1e-6)
    assert split.displacements[2:, :2] == pytest.approx(whole.along("b", cuts).displacement, abs=1e-9)


def test_a_heated_member_between_walls_keeps_its_force():
    model = rafter()
    model.add_strain("b", temperature=10)
    model.add_node("P", 4, 3)
    axial = fem.analyse(fem.join_nodes(model), "first")["default"].axial
    assert axial == pytest.approx([-8e5 * 1e-4 * 10 / 9.4] * 2)


@pytest.mark.parametrize(
    ("options", "cuts", "load", "cause"),
    [
        ({"bow": 0.001}, [5], {}, "keep its bow"),
        ({}, [0.3], {}, "lies in its rigid offset"),
        ({}, [5, 5], {}, "lie at one point"),
        ({}, [5], {"end": 11}, "ends beyond the member"),
        ({}, [5], {"start": 11}, "line load"),
        ({}, [5], {"start": 6, "end": 2}, "must start before"),
    ],
)
def test_what_cannot_be_joined_is_refused(options, cuts, load, cause):
    model = rafter(**options)
    model.add_node(["P", "Q"][: len(cuts)], 0.8 * np.array(cuts), 0.6 * np.array(cuts))
    model.add_line_load("b", wy=-1, **load)
    with pytest.raises(fem.InputError, match=cause):
        fem.analyse(fem.join_nodes(model))


def test_a_saved_frame_still_joins_its_nodes_unless_that_would_change_it(tmp_path):
    model = fem.Model("kN-m")
    model.add_section("s", fem.Section(E=2e8, A=1e-2, I=1e-4))
    model.add_node(list("ABCD"), [0, 6, 2, 2], [0, 0, 0, -3])
    model.add_member(["b", "post"], ["A", "D"], ["B", "C"], "s", end_offset_across=[-0.3, 0])
    model.add_support(["A", "D"], "fixed")
    model.add_line_load("b", wy=-2)
    joined = fem.join_nodes(model)
    assert joined.members["end_offset_across"] == pytest.approx([-0.1, -0.3, 0])
    joined.save(tmp_path / "joined.toml")
    assert fem.analyse(fem.load(tmp_path / "joined.toml")).to_dict() == fem.analyse(joined).to_dict()
    edited = fem.load(tmp_path / "joined.toml", {"nodes.E": [4, 0], "supports.E": "roller"})
    assert list(edited.member_names) == ["b.1", "b.2.1", "b.2.2", "post"]
    joined.add_node("E", 4, 0)
    joined.save(tmp_path / "apart.toml")
    assert "join_nodes" not in (tmp_path / "apart.toml").read_text()
