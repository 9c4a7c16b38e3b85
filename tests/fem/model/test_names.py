"""Names that are spelt out only when looked at."""

import pickle

import numpy as np
import pytest

from fem import InputError
from fem.model.tables import Names


def test_late_names_keep_their_order_and_are_spelt_only_when_looked_at():
    names, asked = Names("node", ["A"]), []
    assert names.add_later(2, lambda: asked.append(1) or np.array(["B", "C"])).tolist() == [1, 2]
    twin = names.copy()
    assert (len(twin), names.index("A"), names.find(np.array([2])).tolist(), asked) == (3, 0, [2], [])
    assert names.add("D") == 3
    assert (list(names), list(twin), twin.index("c")) == (list("ABCD"), list("ABC"), 2)


@pytest.mark.parametrize("again", ["B", ["C", "B"], np.array(["B"])])
def test_a_late_name_cannot_be_used_twice(again):
    names = Names("node")
    names.add_later(2, np.array(["A", "B"]).ravel)
    with pytest.raises(InputError, match="two nodes named 'B'"):
        names.add(again)
    assert (len(names), list(names)) == (2, ["A", "B"])


def test_names_given_in_bulk_pickle_and_outlive_a_change_to_their_array():
    names, given = Names("node"), np.arange(200).astype(str).reshape(2, -1)
    assert names.add(given)[1, 0] == 100
    given[:] = "x"
    assert pickle.loads(pickle.dumps(names))[199] == names[199] == "199"
