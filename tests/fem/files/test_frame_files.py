import re
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest

import fem
from fem.files import frame_schema, parts_schema, plausibility
from fem.files.frame_reader import model_from
from fem.files.frame_writer import document_from

EVERY_KEY = Path(__file__).with_name("every_key.toml")


def keys_in(part):
    if isinstance(part, dict):
        return set(part) | keys_in(list(part.values()))
    return set().union(*map(keys_in, part)) if isinstance(part, list) else set()


def test_the_sample_and_the_manual_hold_every_key(examples):
    document = tomllib.loads(EVERY_KEY.read_text())
    manual = "".join(
        (examples.parent / f"docs/{page}.md").read_text("utf-8")
        for page in ("files", "sections", "influence")
    )
    for entry, part in (
        (frame_schema.FrameFile, document),
        (frame_schema.MemberEntry, document["members"]),
        (frame_schema.LinkEntry, document["links"]),
        (frame_schema.SupportEntry, document["supports"]),
        (frame_schema.ConstraintEntry, document["constraints"]),
        (frame_schema.LoadEntry, document["loads"]),
        (frame_schema.InfluenceEntry, document["influence"]),
        (parts_schema.SectionEntry, document["sections"]),
        (parts_schema.JointEntry, document["joints"]),
        (parts_schema.ImperfectionEntry, document["imperfection"]),
    ):
        keys = {field.alias or key for key, field in entry.model_fields.items()}
        assert keys <= keys_in(part)
        assert [key for key in keys if not re.search(rf'`[\["]*{re.escape(key)}[\]"]*`', manual)] == []


@pytest.mark.parametrize("name", ["saved.toml", "saved.json"])
def test_every_key_survives_reading_and_saving(tmp_path, name):
    typed = tomllib.loads(EVERY_KEY.read_text())
    with warnings.catch_warnings(action="error"):
        model = fem.load(EVERY_KEY)
    model.save(tmp_path / name)
    again = fem.load(tmp_path / name)
    saved = document_from(again)
    assert saved == document_from(model)
    for key in (
        "units",
        "join_nodes",
        "imperfection",
        "nodes",
        "combinations",
        "sequences",
        "envelopes",
        "influence",
    ):
        assert saved[key] == typed[key]
    assert saved["loads"] == [{"case": "default"} | load for load in typed["loads"]]
    # A tie that sags would rule out the mode-shaped imperfection.
    del typed["members"][3]["sags"]
    assert saved["members"] == [{"name": "A-C"} | member for member in typed["members"]]
    assert saved["links"] == [{"name": "B-D axial", "direction": "axial"} | link for link in typed["links"]]
    assert saved["sections"]["post"] == pytest.approx(typed["sections"]["post"] | {"mass": 4e-6})
    assert list(saved["sections"].values())[1:] == list(typed["sections"].values())[1:]
    assert saved["masses"] == pytest.approx({"B": 0.1})
    assert saved["supports"]["E"] == {
        "x": "spring",
        "y": "fixed",
        "rotation": "free",
        "angle": np.radians(10),
    }
    assert saved["joints"]["hook"] == typed["joints"]["hook"]
    assert again.joints["tested"] == fem.Joint(**typed["joints"]["tested"])
    assert again.joints["plate"] == fem.Joint(**typed["joints"]["plate"])
    assert saved["joints"]["gap"] == pytest.approx({"stiffness": 2000, "looseness": 1, "only": "negative"})


def test_a_model_built_from_numpy_values_and_odd_names_saves(tmp_path):
    model, names = fem.Model("kN-m"), ['a."b"', "é\n<&>"]
    model.add_section("s", fem.Section(E=np.float64(2e8), A=np.float32(0.5), I=np.int64(1)))
    model.add_joint("j", fem.Joint(curve=np.array([[0.01, 1e6]]), negative=fem.Joint(curve=[[0.02, 1e6]])))
    model.add_member("m", *model.add_node(names, 0, [0, 3]), "s", end="j")
    model.add_line_load("m")
    model.add_strain("m", lack_of_fit=0.001)
    model.save(tmp_path / "odd.toml")
    assert document_from(fem.load(tmp_path / "odd.toml")) == document_from(model)


def test_the_manuals_first_file_runs(examples):
    manual = (examples.parent / "docs/files.md").read_text("utf-8")
    model = model_from(tomllib.loads(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1]))
    assert fem.analyse(model)["default"].reaction("A")[:2] == pytest.approx([-100, 20000])


def shouted(part):
    if isinstance(part, dict):
        return {key.upper(): shouted(value) for key, value in part.items()}
    return [shouted(item) for item in part] if isinstance(part, list) else part


def test_letter_case_changes_no_result():
    document = tomllib.loads(EVERY_KEY.read_text())
    quiet, loud = (fem.analyse(model_from(d), cases="factored") for d in (document, shouted(document)))
    assert np.array_equal(quiet["factored"].displacements, loud["FACTORED"].displacements)


def test_short_forms():
    changes = {"members.3.end": "Fixed", "loads.6.self_weight": True, "supports.D": "roller"}
    changes |= {"joints.hook.negative": {"looseness": 0.004}, "sections.post.A": np.int64(600)}
    model = fem.load(EVERY_KEY, changes)
    saved = document_from(model)
    assert "end" not in saved["members"][2]
    assert saved["loads"][5]["self_weight"] == 1
    assert saved["supports"]["D"] == {"x": "free", "y": "fixed", "rotation": "free"}
    assert model.joints["hook"].negative == fem.Joint(
        stiffness=7e7, looseness=0.004, capacity=1.5e6, limit=0.08
    )


@pytest.mark.parametrize(
    ("key", "value", "place", "words"),
    [
        ("units", "N-cm", "units", "did you mean"),
        ("sections.post.Area", 1, "sections.post", "unknown key 'Area'"),
        ("sections.post.I", -1, "sections.post.I", "greater than zero"),
        ("sections.post.I", 0, "sections.post.I", "greater than zero"),
        ("sections.post.I", float("nan"), "sections.post.I", "finite"),
        ("sections.post.I", 10**5000, "sections.post.I", "finite"),
        ("sections.post.I", True, "sections.post.I", "expected a number"),
        ("sections.post.I", "54 cm^3", "sections.post.I", "such as cm^4"),
        ("sections.post.G", None, "sections.post", "needs the shear modulus"),
        ("joints.hook.looseness", "1 mm", "members[3] (beam)", "wrong dimension for a rotation"),
        ("joints.gap.looseness", "1 deg", "joints.gap", "mix"),
        ("joints.tested.curve", [[0, 0.1, 5]], "joints.tested.curve[1]", "decimals need a point"),
        ("joints.Pinned", {"stiffness": 1}, "joints.Pinned", "built-in"),
        ("imperfection.lean", 200, "imperfection", "1/200"),
        ("imperfection.amplitude", 1e9, "imperfection.amplitude", "larger than the frame"),
        ("nodes.B", [0, 1, 5], "nodes.B", "expected [x, y]"),
        ("nodes.B", [0, 0], "member 'left'", "zero length"),
        ("nodes.F", [9, 9], "node 'F'", "connect it or remove it"),
        ("members", {"nodes": ["A", "B"]}, "members", "[[members]]"),
        ("members.2.nodes", ["B", "A"], "member 'right'", "duplicates 'left'"),
        ("members.2.name", "left", "members[2] (left)", "two members named"),
        ("members.1.section", "pots", "members[1] (left)", "did you mean 'post'"),
        ("members.1.section", "rod", "member 'left'", "needs I"),
        ("members.4.start", "hook", "member 'A-C'", "only a beam"),
        ("members.3.end_offset", 2660, "member 'beam'", "no length"),
        ("members.1.bow", 1.5, "member 'left'", "share of the length"),
        ("links.1.direction", "y", "link 'stop'", "not in line"),
        ("links.1.joint", "rigid", "link 'stop'", "needs a joint"),
        ("supports.A.x", "pinned", "supports.A", '"fixed" or "free"'),
        ("supports", {"A": "fixed", "a": "pinned"}, "node 'A'", "two supports"),
        ("loads.1.member", "beam", "loads[1]", "not both"),
        ("loads.1.wx", 1, "loads[1]", "one of these groups"),
        ("loads.2.end", 2800, "member 'beam'", "beyond"),
        ("loads.2.start", 2100, "member 'beam'", "start before"),
        ("loads.3.at", None, "loads[3]", "needs at"),
        ("loads.4.node", "B", "node 'B'", "no support"),
        ("loads.5.temperature", "20 deg", "loads[5].temperature", "bare number"),
        ("loads.5.member", "A-C", "member 'A-C'", "expansion"),
        ("loads.6.member", "beam", "loads[6]", "whole frame"),
        ("combinations.factored.lvie", 1, "combinations.factored", "did you mean 'live'"),
        ("combinations.Live", {"dead": 1}, "combinations.Live", "already names"),
        ("sequences.staged", [], "sequences.staged", "needs a list"),
        ("imperfection.case", "daed", "imperfection.case", "did you mean 'dead'"),
        ("imperfection.mode", 1.5, "imperfection.mode", "whole number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_file_place_and_fix(key, value, place, words):
    with pytest.raises(fem.InputError, match=re.escape(words)) as refusal:
        fem.load(EVERY_KEY, {key: value})
    assert (refusal.value.file, refusal.value.place) == (str(EVERY_KEY), place)


def test_a_load_too_small_to_divide_by_is_no_load(examples):
    model = fem.load(examples / "portal.toml", {"loads.1.wy": -1e-305, "loads.2.fx": 0})
    assert len(fem.buckle(model).factors) == 0


def test_too_many_members_are_refused_before_any_is_read():
    with pytest.raises(fem.InputError, match="limit is 1,000,000"):
        model_from({"units": "N-mm", "members": [None] * 1_000_001})


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("sections.post.E", 210, "post.E.*210 GPa"),
        ("sections.post.I", 54, "post.I.*very small for an area"),
        ("sections.post", {"E": 210000, "A": 5380, "I": 8356, "expansion": 1e-5}, "post.I.*very small"),
        ("sections.post.A", 5, "post.I.*very large for an area"),
        ("sections.post.mass", 4, "post.mass.*4e\\+06 kg/m"),
        ("joints.hook", {"stiffness": 70}, "hook.*EI/L, all but a pin"),
        ("joints.hook", {"stiffness": 70000}, "hook.*all but a pin"),
        ("joints.hook", {"stiffness": 7e13}, 'hook.*"rigid"'),
        ("joints.hook.looseness", 0.3, "hook.*0.3 deg"),
        ("joints.tested.curve", [[1, 7e7]], "tested.*curve starts"),
        ("imperfection.lean", 0.3, "lean.*1/200"),
        ("masses.B", 500, "masses.B.*500000 kg"),
    ],
)
def test_likely_slips_are_warned_of(key, value, words):
    with pytest.warns(fem.InputWarning, match=words):
        fem.load(EVERY_KEY, {key: value})


def test_metres_typed_for_millimetres_and_unjoined_nodes_are_warned_of(examples):
    with pytest.warns(fem.InputWarning, match="6 mm across"):
        fem.load(examples / "portal.toml", {"units": "N-mm"})
    with pytest.warns(fem.InputWarning, match="same point as 'C'"):
        fem.load(examples / "portal.toml", {"nodes.C2": [6, 4], "members.3.nodes": ["D", "C2"]})


@pytest.mark.parametrize("seed", range(10))
def test_nodes_that_all_but_meet_are_warned_of(examples, seed):
    point = np.random.default_rng(seed).uniform([5.998, 3.998], [6.002, 4.002])
    with pytest.warns(fem.InputWarning, match="nothing joins the two"):
        fem.load(examples / "portal.toml", {"nodes.C2": point, "members.3.nodes": ["D", "C2"]})


def test_a_factor_for_a_mistyped_combination_is_refused(examples):
    with pytest.raises(fem.InputError, match="did you mean 'factored'"):
        fem.load(examples / "tied_frame.toml", {"combinations.factord.push": 5})
    assert "new" in fem.load(examples / "tied_frame.toml", {"combinations.new": {"push": 5}}).loads.names


def test_nodes_at_one_point_that_are_linked_to_the_first_draw_no_warning():
    document = {
        "units": "N-mm",
        "sections": {"post": {"E": 210000, "A": 500, "I": 1e6}},
        "joints": {"spring": {"stiffness": 1000}},
        "nodes": {"A": [0, 0], "B": [0, 1500], "C": [0, 1500], "D": [0, 1500]},
        "members": [{"nodes": ["A", "B"], "section": "post"}],
        "links": [{"nodes": ["B", node], "joint": "spring", "direction": "x"} for node in "CD"],
        "supports": {"A": "fixed", "C": "fixed", "D": "fixed"},
    }
    with warnings.catch_warnings(action="ignore"):
        assert list(plausibility.frame_remarks(model_from(document))) == []


CANTILEVER = {
    "units": "kN-m",
    "sections": {"s": {"E": 2e8, "A": 4e-3, "I": 2e-5}},
    "nodes": {"A": [0, 0], "B": [2, 0]},
    "members": [{"nodes": ["A", "B"], "section": "s"}],
    "loads": [{"node": "B", "fy": -10}],
}


@pytest.mark.parametrize(("y", "rotation"), [(500, 4000.0), ("0,5 kN/mm", "4 MNm/rad")])
def test_a_spring_may_be_typed_as_its_stiffness(tmp_path, y, rotation):
    members = [CANTILEVER["members"][0] | {"start": rotation}]
    supports = {"A": {"x": "fixed", "y": y, "rotation": rotation}}
    model_from(CANTILEVER | {"members": members, "supports": supports}).save(tmp_path / "saved.toml")
    tip = fem.analyse(fem.load(tmp_path / "saved.toml"), "first")["default"].displacement("B")[1]
    # P / k, two rotational springs' P L² / k, and P L³ / 3EI.
    assert tip == pytest.approx(-(10 / 500 + 2 * 40 / 4000 + 80 / 12000))


def test_a_joint_named_by_a_number_is_not_a_stiffness():
    tables = {
        "joints": {"1": {"stiffness": 250}},
        "supports": {"A": {"x": "fixed", "y": 1, "rotation": "fixed"}},
    }
    assert fem.analyse(model_from(CANTILEVER | tables))["default"].displacement("A")[1] == pytest.approx(
        -0.04
    )


@pytest.mark.parametrize(
    ("y", "words"),
    [
        (0, "free or fixed"),
        (1, "free or fixed"),
        (True, "not true"),
        (-5, "zero"),
        ("5 kNm/rad", "dimension"),
    ],
)
def test_a_flag_is_not_taken_for_a_spring(y, words):
    with pytest.raises(fem.InputError, match=f"supports.A.*{words}"):
        model_from(CANTILEVER | {"supports": {"A": {"y": y}}})


@pytest.mark.parametrize("change", [{"diaphragms": {}}, {"loads": [{"member": "A-B", "pretension": 1}]}])
def test_no_far_fetched_key_is_suggested(change):
    with pytest.raises(fem.InputError, match="choose from"):
        model_from(CANTILEVER | change)


def test_a_length_whose_point_may_group_thousands_is_warned_of(examples, tmp_path):
    text = (examples / "portal.toml").read_text() + '\n[[loads]]\nnode = "B"\nfx = 1  # "1.000 mm"\n'
    (tmp_path / "f.toml").write_text(text + '[[loads]]\nnode = "A"\nuy = "-1.500 mm"\n')
    with pytest.warns(fem.InputWarning, match='"-1.500 mm" is read as -1.5; .* write -1500'):
        fem.load(tmp_path / "f.toml")
