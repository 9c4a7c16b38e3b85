import numpy as np
import pytest

import fem
from fem.files.frame_writer import document_from
from fem.model.tables import Names, Table

STEEL = fem.Section(E=210000, A=500, I=5e5)


@pytest.fixture
def post():
    model = fem.Model()
    model.add_section("s", STEEL)
    model.add_node(["A", "B"], 0, [0, 1500])
    model.add_member("post", "A", "B", "s")
    model.add_support("A", "fixed")
    model.add_node_load("B", fx=1)
    return model


def test_names_match_exactly_first_and_then_as_people_see_them():
    names = Names("node", ["a", "A", "Träger"])
    assert [names.index(name) for name in ("a", "A", " TRA\u0308GER ")] == [0, 1, 2]
    with pytest.raises(fem.InputError, match="unknown node"):
        names.index("a ")


def test_names_added_in_bulk_keep_their_order_and_are_checked_when_read():
    names, many = Names("node", ["first"]), np.array([f"N{i}" for i in range(200)]).reshape(2, 100)
    assert names.add(many)[1, 0] == 101
    twin = names.copy()
    assert (names.add("last"), names.index("n100"), len(twin)) == (201, 101, 201)
    twin.add(many)
    with pytest.raises(fem.InputError, match="two nodes named 'N0'"):
        list(twin)


def test_a_table_keeps_rows_and_blocks_in_order_and_owns_its_values():
    table, given = Table(np.dtype([("node", int), ("size", float)])), np.array([1.0, 2.0])
    table.append(0, 0.5)
    table.append(7, given)
    twin = table.copy()
    table.append(3, 4.0)
    given[:] = 0
    assert list(table.rows()) == [(0, 0.5), (7, 1.0), (7, 2.0), (3, 4.0)]
    assert (len(twin), table["size"].flags.writeable) == (3, False)


def test_a_copy_is_independent(post):
    before, twin = document_from(post), post.copy()
    twin.add_section("t", STEEL)
    twin.add_node("C", 1, 1)
    twin.add_node_load("C", fy=1, case="other")
    twin.add_combination("both", {"default": 1, "other": 2})
    assert document_from(post) == before


def test_a_sequence_adds_each_stage_to_those_before(post):
    post.add_node_load("B", fy=1, case="Live")
    post.add_node_load("B", fy=1, case="live")
    post.add_combination("more", {"default": 0.5, "LIVE": 2})
    post.add_sequence("staged", ["default", "more"])
    assert np.array_equal(post.loads.stages("staged"), [[1.0, 0.0], [1.5, 2.0]])


REFUSED = {
    "unit system": lambda m: fem.Model(None),
    "E must be a number": lambda m: fem.Section(E="210 GPa", A=1),
    "A must be one number": lambda m: fem.Section(E=1, A=[1, 2]),
    "at least 1e-30": lambda m: fem.Section(E=1e-40, A=1),
    "both mode and amplitude": lambda m: fem.Imperfection(mode=1),
    "expected fem.Section": lambda m: m.add_section("t", {"E": 1}),
    "expected one name": lambda m: m.add_section(["t", "u"], STEEL),
    "expected fem.Joint": lambda m: m.add_joint("j", 7e7),
    "must be text": lambda m: m.add_node(3, 0, 0),
    "must not be empty": lambda m: m.add_node("", 0, 0),
    "two nodes named 'C'": lambda m: m.add_node(["C", "C"], 0, 0),
    "a name of its own": lambda m: m.add_node("C", [0, 1], 0),
    "matching shapes": lambda m: m.add_node(["C", "D"], [0, 1, 2], 0),
    "equal length": lambda m: m.add_node(["C", "D"], [0, [1, 2]], 0),
    "only finite": lambda m: m.add_node(["C", "D"], [0, np.nan], 0),
    "x must be a number": lambda m: m.add_node("C", True, 0),
    "outside 0 to 1": lambda m: m.add_member("m", np.array(0), np.array(-1), "s"),
    "did you mean 'truss'": lambda m: m.add_member("m", "A", "B", "s", kind="trus"),
    "not both": lambda m: m.add_support("B", "pinned", x="fixed"),
    "must not be negative": lambda m: m.add_mass("B", -1),
    "must have matching": lambda m: m.add_node_load(["A", "B"], fx=[1, 2, 3], case="new"),
    "case's name must be text": lambda m: m.add_node_load("B", fx=1, case=["a"]),
    "with its factor": lambda m: m.add_combination("c", ["default"]),
    "load's name must be text": lambda m: m.add_combination("", {"default": 1}),
    "needs a list": lambda m: m.add_sequence("s", "default"),
    "name of a file": lambda m: m.save(None),
    "dotted keys": lambda m: fem.load(__file__.replace("model/test_model.py", "files/every_key.toml"), ["x"]),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_argument_is_refused_and_changes_nothing(post, words):
    before = document_from(post), post.loads.names
    with pytest.raises(fem.InputError, match=words):
        REFUSED[words](post)
    assert (document_from(post), post.loads.names) == before


def test_an_analysis_checks_the_model_first(post):
    with pytest.raises(fem.InputError, match="no members"):
        fem.analyse(fem.Model())
    post.add_self_weight()
    with pytest.raises(fem.InputError, match="needs a mass"):
        fem.analyse(post)
