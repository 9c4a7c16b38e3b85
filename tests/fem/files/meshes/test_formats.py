"""Each format against its own conventions, on a portal 6 wide and 4 high.

The Gmsh files follow what Gmsh 4.15 writes, and the VTK files are written by VTK itself.
"""

import struct

import numpy as np
import pytest

import fem
from fem.files import frame_of_mesh

pytestmark = pytest.mark.filterwarnings("ignore:.*coincide")

LEFT, RAFTER, RIGHT = ((0, 0), (0, 4)), ((0, 4), (6, 4)), ((6, 0), (6, 4))
CORNERS = "*Node\n1, 0, 0\n2, 0, 4\n3, 6, 4\n4, 6, 0\n"
MIDDLES = "5, , 2.\n6, 3.D0, 4\n7, 6, 2, 0, 1, 0, 0\n"
PORTAL = CORNERS + "*Element, type=B21\n1, 1, 2\n2, 2, 3\n3, 4, 3\n"


@pytest.fixture
def read(tmp_path):
    """The ends of the members in each group, and the places of the nodes in each."""

    def run(content, name="m.inp"):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        found = frame_of_mesh(tmp_path / name, {"units": "kN-m"}, mesh_unit=None, join=True)
        at = {node: tuple(place) for node, place in found.document["nodes"].items()}
        ends = {m["name"]: tuple(sorted(at[node] for node in m["nodes"])) for m in found.document["members"]}
        lines = {group: sorted(ends[name] for name in names) for group, names in found.member_groups.items()}
        return lines, {
            group: sorted(at[name] for name in names) for group, names in found.node_groups.items()
        }

    return run


@pytest.mark.parametrize("kind", ["B22", "b22h", "B32", "B32R", "PIPE22"])
def test_abaqus_lists_a_beams_nodes_end_middle_end(tmp_path, kind):
    elements = f"*Element, type={kind}, elset=frame\n1, 1, 5, 2\n2, 2, 6,\n3\n3, 3, 7, 4\n"
    (tmp_path / "m.inp").write_text(CORNERS + MIDDLES + elements + "*Nset, nset=fixed\n1, 4,\n")
    sections, loads = {"frame": {"E": 2.1e8, "A": 5e-3, "I": 2e-5}}, [{"member": "frame", "wy": -10}]
    model = fem.import_mesh(tmp_path / "m.inp", {"units": "kN-m", "sections": sections, "loads": loads})
    response = fem.analyse(model, "first")["default"]
    assert [response.reaction(foot)[1] for foot in ("N1", "N2")] == pytest.approx([70, 70])  # 14 m at 10 kN/m


@pytest.mark.parametrize(("kind", "more"), [("B23", ""), ("B33", ""), ("B31", ", 4"), ("FRAME2D", ",")])
def test_abaqus_cubic_beams_have_two_nodes_and_a_third_only_orients(read, kind, more):
    assert read(f"{CORNERS}*ELEMENT,TYPE={kind}\n1, 1, 2{more}\n")[0] == {"ungrouped": [LEFT]}


def test_abaqus_sets_land_on_the_numbered_elements(read):
    elements = "*Element, type=B21\n30, 1, 2\n10, 4, 3\n** a comment\n*Element, type=B21,\n elset=Rafter\n"
    sets = [
        "*Elset, elset=posts, generate\n10, 30, 20\n",
        '*elset, elset="all, told"\nPOSTS\n*Elset, elset="All, told"\nrafter\n',
        "*Nset, nset=feet, generate\n1, 4, 3\n*Nset, nset=eaves, elset=rafter\n*Nset, nset=posts\n1, 2, 3\n",
    ]
    lines, points = read(f"{CORNERS}{elements}20, 2, 3\n{''.join(sets)}")
    assert lines == {"Rafter": [RAFTER], "posts": [LEFT, RIGHT], "all, told": [LEFT, RAFTER, RIGHT]}
    assert points == {"feet": [(0, 0), (6, 0)], "eaves": [(0, 4), (6, 4)]}


ASSEMBLY = """*Heading
 A portal, of two parts
*Part, name=post
*Node
1, 0, 0
2, 0, 4
*Element, type=B21, elset=Set-1
1, 1, 2
*Nset, nset=foot
1
*End Part
*Part, name=beam
*End Part
*Assembly, name=Assembly
*Instance, name=post-1, part=post
*End Instance
*Instance, name=post-2, part=POST
6, 0, 0
*End Instance
*Instance, name=beam-1, part=beam
1, 4, 0
0, 4, 0, 0, 4, 1, -90
*Node
1, -1, 0
2, -1, 6
*Element, type=B21, elset=Set-1
1, 1, 2
*End Instance
*Nset, nset=eaves, instance=post-1
2
*Nset, nset=eaves
post-2.2
*Elset, elset=right, instance=post-2
Set-1
*End Assembly
"""


def test_abaqus_instances_are_moved_and_then_turned(read):
    lines, points = read(ASSEMBLY)
    assert lines == {
        "post-1.Set-1": [LEFT],
        "post-2.Set-1": [RIGHT],
        "beam-1.Set-1": [RAFTER],
        "right": [RIGHT],
    }
    assert (points["foot"], points["post-2.foot"]) == ([(0, 0), (6, 0)], [(6, 0)])
    assert points["eaves"] == [(0, 4), (6, 4)]


def test_abaqus_files_include_others(read, tmp_path):
    (tmp_path / "nodes.txt").write_text(CORNERS.removeprefix("*Node\n"))
    (tmp_path / "more.inp").write_text("*Node, input=nodes.txt\n*Element, type=B21\n", "utf-16")
    assert read("*Include, input=more.inp\n1, 2, 3\n")[0] == {"ungrouped": [RAFTER]}


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("*Release\n2, S1, M1\n*Boundary\n1, 1, 2\n*Node Output\nU\n", r"not \*RELEASE, \*BOUNDARY$"),
        ("*Element, type=SPRINGA\n9, 1, 3\n", r"left out \(1 SPRINGA\)"),
        ("*Element, type=T2D2\n9, 1, 3\n", "truss elements become beams"),
    ],
)
def test_what_an_abaqus_file_loses_is_said(read, more, words):
    with pytest.warns(fem.InputWarning, match=words):
        read(PORTAL + more)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PORTAL + "*Ngen\n1, 4\n", r"line 10: \*NGEN is not read"),
        ("*System\n1, 0, 0\n" + PORTAL, r"line 1: \*SYSTEM"),
        (PORTAL.replace("*Node", "*Node, system=C"), "rectangular"),
        (PORTAL.replace("6, 4", "<width>, 4"), "line 4: expected numbers"),
        (PORTAL + "4, 1, 3, 2\n", "line 10: a B21 element has 2 nodes, not 3"),
        (PORTAL + "3, 1, 3\n", "element 3 is given twice"),
        (PORTAL + "4, 1, 9\n", "names node 9"),
        (PORTAL + "*Elset, elset=a\n1, 7\n", "line 11: the set names 7"),
        (f"*Part, name=a\n{PORTAL}*End Part\n", "not all placed"),
        (ASSEMBLY.replace("post-2,", "post-1,"), "two instances"),
        ("*Include, input=m.inp\n", "without end"),
    ],
    ids=lambda value: value[-20:],
)
def test_an_abaqus_file_that_would_be_misread_is_refused(read, text, words):
    with pytest.raises(fem.InputError, match=f"m.inp: .*{words}"):
        read(text)


def gmsh_41(binary):
    """One post is reversed in its group, the rafter is in two without names, and one post is in none."""

    def row(codes, *values):
        return struct.pack(f"={codes}", *values) if binary else f"{' '.join(map(str, values))}\n".encode()

    def section(name, *rows):
        return b"$%s\n%s%s$End%s\n" % (name, b"".join(rows), b"\n" * binary, name)

    points = [(0, 0), (0, 4), (6, 4), (6, 0), (2, 4), (4, 4)]
    curves = [[-1], [7, 8], []]
    return b"".join([
        section(b"MeshFormat", b"4.1 %d 8\n" % binary, row("i", 1) * binary),
        b'$PhysicalNames\n2\n0 1 "post"\n1 1 "post"\n$EndPhysicalNames\n',
        section(
            b"Entities", row("4Q", 1, 3, 0, 0), row("i3dQi", 1, 0, 0, 0, 1, 1),
            *(row(f"i6dQ{len(of)}iQ", n, *[0] * 6, len(of), *of, 0) for n, of in enumerate(curves, 1)),
        ),
        section(
            b"Nodes", row("4Q", 1, 6, 10, 60), row("3iQ", 1, 1, 0, 6), row("6Q", *range(10, 70, 10)),
            *(row("3d", x, y, 0) for x, y in points),
        ),
        section(
            b"Elements", row("4Q", 4, 4, 1, 4), row("3iQ", 0, 1, 15, 1), row("2Q", 1, 10),
            row("3iQ", 1, 1, 1, 1), row("3Q", 2, 10, 20), row("3iQ", 1, 2, 26, 1),
            row("5Q", 3, 20, 30, 50, 60), row("3iQ", 1, 3, 1, 1), row("3Q", 4, 40, 30),
        ),
    ])  # fmt: skip


@pytest.mark.parametrize("binary", [False, True])
def test_gmsh_lists_a_lines_ends_first_and_every_group_is_found(read, binary):
    lines, points = read(gmsh_41(binary), "m.msh")
    assert lines == {"post": [LEFT], "line7": [RAFTER], "line8": [RAFTER], "ungrouped": [RIGHT]}
    assert points == {"post": [(0, 0)]}


def vtk_grid(rafter_type, rafter):
    pyvista = pytest.importorskip("pyvista")
    points = np.array([(0, 0), (0, 4), (6, 4), (6, 0), (2, 4), (4, 4), (5, 4)], float) @ np.eye(2, 3)
    grid = pyvista.UnstructuredGrid([2, 0, 1, len(rafter), *rafter, 2, 3, 2], [3, rafter_type, 3], points)
    grid.cell_data["part"] = [1, 2, 1]
    return grid


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("m.vtu", (21, [1, 2, 4])),
        ("m.vtk", (35, [1, 2, 4, 5])),
        ("m.vtu", (68, [1, 2, 4, 5, 6])),
        ("m.vtk", (4, [1, 4, 5, 2])),
    ],
)
def test_vtk_lists_the_ends_first_but_for_a_poly_line(read, tmp_path, name, cell):
    vtk_grid(*cell).save(tmp_path / name)
    assert read(None, name)[0] == {"part1": [LEFT, RIGHT], "part2": [RAFTER]}


def test_vtk_polygonal_data_and_the_pieces_of_a_file_keep_their_groups(read, tmp_path):
    grid = vtk_grid(4, [1, 2])
    drawn = pytest.importorskip("pyvista").PolyData(grid.points, lines=grid.cells)
    drawn.cell_data["part"] = grid.cell_data["part"]
    drawn.save(tmp_path / "m.vtp")
    assert read(None, "m.vtp")[0]["part2"] == [RAFTER]
    texts = []
    for cells in ([1], [0, 2]):
        grid.extract_cells(cells).save(tmp_path / "m.vtu", binary=False)
        texts.append((tmp_path / "m.vtu").read_text())
    both = texts[0].partition("</UnstructuredGrid>")[0] + texts[1].partition("<UnstructuredGrid>")[2]
    lines = read(both, "m.vtu")[0]
    assert (lines["part1"], lines["part2"]) == ([LEFT, RIGHT], [RAFTER])


def test_a_vtk_file_that_would_be_read_in_part_is_refused(read, tmp_path, capfd):
    vtk_grid(75, [1, 2, 4]).save(tmp_path / "m.vtk", binary=False)
    with pytest.raises(fem.InputError, match="Bézier"):
        read(None, "m.vtk")
    with pytest.raises(fem.InputError, match="read whole"):
        read((tmp_path / "m.vtk").read_text().rstrip()[:-4], "m.vtk")
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("m.msh", "$MeshFormat\n4 0 8\n$EndMeshFormat\n", "2.2 or 4.1"),
        ("m.msh", gmsh_41(False) + b"$PartitionedEntities\n", "partitioned"),
        ("m.msh", gmsh_41(False)[:-20], "can be read|ends too soon"),
        *((f"m.{suffix}", "BEGIN BULK\n", "format that is read") for suffix in ("bdf", "med", "obj", "xdmf")),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_format_whose_conventions_are_not_followed_is_refused(read, name, content, words):
    with pytest.raises(fem.InputError, match=words):
        read(content, name)
