"""Make a frame file from a line mesh with named groups.

The mesh may be Gmsh (.msh), Abaqus (.inp) or VTK (.vtk, .vtu, .vtp). --with gives its groups their
sections, joints, supports and loads. Without it, the file is written with its sections left to fill in.
"""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rackframe import inputs
from rackframe.output import Outcome, add_new_file, require_new

if TYPE_CHECKING:
    from fem.files import Imported


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mesh", metavar="MESH", help="a mesh of lines in one plane")
    parser.add_argument(
        "--with", dest="file", default="", metavar="FILE", help="the groups' properties, in TOML or JSON"
    )
    inputs.add_set(parser)
    parser.add_argument("--units", help="the unit system, when there is no --with (default: N-mm)")
    parser.add_argument(
        "--mesh-unit", metavar="UNIT", help="of the coordinates, such as m (default: the file's)"
    )
    parser.add_argument("--keep-elements", action="store_true", help="make a member of every element")
    parser.add_argument("-o", "--out", metavar="OUT.toml", help="the frame file (default: MESH.toml, here)")
    add_new_file(parser)


def run(args: argparse.Namespace) -> Outcome:
    from fem.errors import InputError, listed
    from fem.files import (
        as_toml,
        frame_of_mesh,
        model_from,
        read_document,
        set_values,
        write_document,
        write_text,
    )

    out = args.out or f"{Path(args.mesh).stem}.toml"
    require_new(out, args.force)
    if args.file and args.units:
        raise InputError("this file gives the units; for those of the mesh, use --mesh-unit and not --units")
    properties = read_document(args.file) if args.file else {"units": args.units or "N-mm"}
    set_values(properties, dict(args.set))
    found = frame_of_mesh(args.mesh, properties, mesh_unit=args.mesh_unit, join=not args.keep_elements)
    if not found.missing:
        model_from(found.document, args.file or args.mesh)
    document = _with_blank_sections(found)
    if out.lower().endswith(".json"):
        write_document(out, document)
    else:
        write_text(out, _heading(found) + as_toml(document))

    counts = {key: len(document[key]) for key in ("nodes", "members")}
    to_add = [f"E, A and I of the sections {listed(found.missing)}"] if found.missing else []
    to_add += [key for key in ("supports", "loads") if key not in document]
    groups = {"node_groups": found.node_groups, "member_groups": found.member_groups}
    text = f"Wrote {out}: {counts['nodes']:,} nodes and {counts['members']:,} members, {found.size}.\n"
    text += f"Still to add: {'; '.join(to_add)}." if to_add else f"Next: rackframe analyse {out}"
    return Outcome(lambda: {"out": out, **counts, **groups, "to_add": to_add}, lambda: text)


def _with_blank_sections(found: "Imported") -> dict[str, Any]:
    sections = found.document.get("sections", {}) | {name: {} for name in found.missing}
    return {"units": found.document["units"], "sections": sections} | found.document | {"sections": sections}


def _heading(found: "Imported") -> str:
    """The groups, which a frame file does not keep, as comments."""
    lines = ["Made by rackframe import."]
    if found.missing:
        lines.append('Under each empty [sections.NAME] give E = "210 GPa", A = ... and I = ...')
    for what, groups in (("Nodes", found.node_groups), ("Members", found.member_groups)):
        for group, names in groups.items():
            lines.append(
                f"{what} of {json.dumps(group)}: {json.dumps(names[:40])}" + " ..." * (len(names) > 40)
            )
    return "".join(f"# {line}\n" for line in lines) + "\n"
