"""From a frame file to a model."""

from collections.abc import Mapping, Sequence
from typing import Any

from fem.errors import InputError, located
from fem.files import plausibility
from fem.files.document import Document, find_key, read_document
from fem.files.frame_schema import FrameFile, LoadEntry
from fem.files.schema import validate
from fem.files.text import FilePath
from fem.model.checks import check_model, require_members
from fem.model.frame import Model
from fem.model.tables import match_name


def load(path: FilePath, overrides: Mapping[str, Any] | None = None) -> Model:
    """Read a frame from TOML or JSON. `overrides` sets dotted keys, such as {"sections.post.I": 2e6}."""
    return model_from(read_document(path, overrides), path)


def model_from(document: Document, file: object = "") -> Model:
    with located(file=file):
        if find_key(document, "rack"):
            raise InputError("a frame file has no [rack] table; read a rack with racks.load(...).frame()")
        if isinstance(members := document.get("members"), list):
            require_members(len(members))
        frame = validate(FrameFile, document)
        model = frame.new_model()
        _add_structure(model, frame)
        add_loads(model, frame.loads, frame.combinations, frame.sequences)
        check_model(model)
        _check_imperfection(model)
    plausibility.warn(plausibility.frame_remarks(model), file)
    return model


def _add_structure(model: Model, frame: FrameFile) -> None:
    with located("nodes"):
        model.add_node(list(frame.nodes), *([xy[i] for xy in frame.nodes.values()] for i in (0, 1)))
    for number, member in enumerate(frame.members, 1):
        with located(f"members[{number}]" + (f" ({member.name})" if member.name else "")):
            for joint in sorted({member.start, member.end} - {"rigid"}):
                frame.require_motion(joint, "rotation")
            model.add_member(
                member.name or "-".join(member.nodes), *member.nodes, member.section,
                start=member.start, end=member.end, kind=member.kind,
                start_offset=member.start_offset, end_offset=member.end_offset, bow=member.bow,
            )  # fmt: skip
    for number, link in enumerate(frame.links, 1):
        with located(f"links[{number}]"):
            frame.require_motion(link.joint, "rotation" if link.direction == "rotation" else "translation")
            name = link.name or f"{'-'.join(link.nodes)} {link.direction}"
            model.add_link(name, *link.nodes, link.joint, direction=link.direction)
    for node, support in frame.supports.items():
        with located(f"supports.{node}"):
            frame.require_motion(support.x, "translation")
            frame.require_motion(support.y, "translation")
            frame.require_motion(support.rotation, "rotation")
            model.add_support(node, x=support.x, y=support.y, rotation=support.rotation)
    for node, mass in frame.masses.items():
        with located(f"masses.{node}"):
            model.add_mass(node, mass)


def _check_imperfection(model: Model) -> None:
    if model.imperfection.case is not None:
        with located("imperfection.case"):
            match_name("load case", model.imperfection.case, model.loads.names)


def add_loads(
    model: Model,
    loads: Sequence[LoadEntry],
    combinations: Mapping[str, Mapping[str, float]],
    sequences: Mapping[str, Sequence[str]],
) -> None:
    for number, entry in enumerate(loads, 1):
        with located(f"loads[{number}]"):
            _add_load(model, entry)
    for name, factors in combinations.items():
        with located(f"combinations.{name}"):
            model.add_combination(name, factors)
    for name, stages in sequences.items():
        with located(f"sequences.{name}"):
            model.add_sequence(name, stages)


def _add_load(model: Model, entry: LoadEntry) -> None:
    if entry.self_weight is not None:
        model.add_self_weight(entry.self_weight, case=entry.case)
    else:
        target = entry.member if entry.node is None else entry.node
        getattr(model, f"add_{entry.kind}")(target, **entry.sizes, case=entry.case)
