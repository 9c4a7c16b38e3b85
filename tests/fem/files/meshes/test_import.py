"""The two portal meshes were written by Gmsh 4.15 from examples/mesh/portal.geo."""

import tomllib
from pathlib import Path

import meshio
import numpy as np
import pytest

import fem
from fem.files.frame_writer import document_from

STEEL = {"E": 2.1e8, "A": 5e-3, "I": 2e-5}
OLD_FORMAT = Path(__file__).with_name("portal_2.2.msh")


@pytest.fixture
def properties(examples):
    return tomllib.loads((examples / "mesh/properties.toml").read_text())


@pytest.fixture
def drawn(tmp_path):
    """Import points and {group: lines} by way of an Abaqus file."""

    def imported(points, groups, point_sets=None, join=True, **keys):
        text = "*NODE\n" + "".join(f"{n}, {', '.join(map(str, p))}\n" for n, p in enumerate(points, 1))
        numbers = iter(range(1, 1000))
        for name, lines in groups.items():
            text += f"*ELEMENT, TYPE=B31, ELSET={name}\n"
            text += "".join(f"{next(numbers)}, {a + 1}, {b + 1}\n" for a, b in lines)
        for name, ids in (point_sets or {}).items():
            text += f"*NSET, NSET={name}\n{', '.join(str(i + 1) for i in ids)}\n"
        (tmp_path / "drawn.inp").write_text(text)
        given = {"units": "kN-m", "sections": dict.fromkeys(groups, STEEL)} | keys.pop("tables", {}) | keys
        return document_from(fem.import_mesh(tmp_path / "drawn.inp", given, join=join))

    return imported


@pytest.mark.parametrize("join", [True, False])
@pytest.mark.parametrize("form", ["4.1", "2.2", "binary", "utf-16"])
def test_a_gmsh_portal_is_the_typed_portal(examples, tmp_path, properties, form, join):
    path = {"4.1": examples / "mesh/portal.msh", "2.2": OLD_FORMAT}.get(form, tmp_path / "p.msh")
    if form == "binary":
        meshio.write(path, meshio.gmsh.read(OLD_FORMAT), "gmsh22", binary=True)
    elif form == "utf-16":
        path.write_text(OLD_FORMAT.read_text().replace("\n", " \r\n\r\n"), "utf-16")
    model = fem.import_mesh(path, properties, join=join)
    typed = fem.analyse(fem.load(examples / "portal.toml"))["default"]
    assert len(model.members) == (3 if join else 7)
    assert fem.analyse(model)["default"].displacement("eaves") == pytest.approx(
        typed.displacement("B"), rel=1e-6
    )


def test_the_mesh_may_have_its_own_unit(properties):
    model = fem.import_mesh(OLD_FORMAT, properties | {"units": "N-mm"}, mesh_unit="m")
    assert sorted(model.lengths) == [4000, 4000, 6000]


def test_joints_go_at_the_ends_of_a_run_and_not_at_a_point_along_it(drawn):
    points, lines = [(x, 0, 0) for x in range(5)], [(0, 1), (1, 2), (2, 3), (4, 3)]
    joints = {"groups": {"beam": {"start": "pinned", "end": "pinned"}}}
    frame = drawn(points, {"beam": lines}, {"middle": [2], "Fixed": [0, 4]}, tables=joints)
    assert [(m["nodes"], m.get("start"), m.get("end")) for m in frame["members"]] == [
        (["N1", "middle"], "pinned", None),
        (["middle", "N2"], None, "pinned"),
    ]
    assert frame["supports"]["N2"] == dict.fromkeys(["x", "y", "rotation"], "fixed")


def test_an_upright_plane_is_turned_and_coincident_points_are_welded(drawn):
    with pytest.warns(fem.InputWarning) as said:
        frame = drawn([(0, 7, 0), (0, 7, 3), (0, 7, 3), (4, 7, 3)], {"post": [(0, 1)], "arm": [(2, 3)]})
    assert frame["nodes"] == {"N1": [0, 0], "N2": [0, 3], "N3": [4, 3]}
    assert ["z is taken as up" in str(said[0].message), "coincide" in str(said[1].message)] == [True, True]


def test_whole_numbers_on_cells_serve_as_groups(tmp_path):
    cells = [("line", [[0, 1], [1, 2]]), ("triangle", [[0, 1, 2]])]
    points = np.array([[0.0, 0, 0], [0, 3, 0], [4, 3, 0]])
    meshio.write(tmp_path / "m.vtu", meshio.Mesh(points, cells, cell_data={"part": [[1, 2], [9]]}))
    with pytest.warns(fem.InputWarning, match="not lines"):
        model = fem.import_mesh(
            tmp_path / "m.vtu", {"units": "kN-m", "sections": {"part1": STEEL, "part2": STEEL}}
        )
    assert list(model.member_names) == ["part1", "part2"]


def test_a_mesh_that_is_no_plane_frame_is_refused(drawn):
    with pytest.raises(fem.InputError, match="one plane frame"):
        drawn([(0, 0, 0), (1, 2, 3)], {"bar": [(0, 1)]})
    with pytest.raises(fem.InputError, match=r"tip: its point at \(1, 0\)"):
        drawn([(0, 0, 0), (2, 0, 0), (1, 0, 0)], {"bar": [(0, 1)]}, {"tip": [2]})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"groups": {}}, "needs sections for columns"),
        ({"groups": {"colums": {}}}, "did you mean 'columns'"),
        ({"supports": {"fet": "fixed"}}, "did you mean 'feet'"),
        ({"loads": [{"member": "feet", "wy": 1}]}, "unknown group of lines"),
        ({"sections": dict.fromkeys(["column", "rafter", "roof"], STEEL)}, "both 'rafter' and 'roof'"),
    ],
)
def test_properties_that_do_not_fit_the_mesh_are_refused(properties, changes, words):
    with pytest.raises(fem.InputError, match=words):
        fem.import_mesh(OLD_FORMAT, properties | changes)


@pytest.mark.parametrize("name", ["bad.msh", "bad.vtu", "bad.xyz"])
def test_a_bad_mesh_neither_exits_nor_prints(tmp_path, properties, capsys, name):
    (tmp_path / name).write_text("nonsense")
    with pytest.raises(fem.InputError, match=f"{name}: not a mesh"):
        fem.import_mesh(tmp_path / name, properties)
    assert tuple(capsys.readouterr()) == ("", "")


def test_a_constraint_may_name_a_group(drawn):
    points, tied = [(0, 0), (0, 3), (4, 0), (4, 3)], [{"nodes": ["tops"], "equal": ["x"]}]
    saved = drawn(points, {"posts": [(0, 1), (2, 3)]}, {"tops": [1, 3], "fixed": [0, 2]}, constraints=tied)
    (constraint,) = saved["constraints"]
    assert [saved["nodes"][node] for node in constraint["nodes"]] == [[0, 3], [4, 3]]
