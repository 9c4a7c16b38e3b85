"""Open a window on the model, its deformed shapes and its modes.

The arrow keys step through them and change the scale, and the space bar animates. With --out, one of them
is written to a PNG or an animated GIF, and no screen is needed.
"""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from rackframe import design_options, earthquakes, inputs, pictured
from rackframe.output import Outcome
from rackframe.showing import with_failures

if TYPE_CHECKING:
    import fem
    from fem.pictures.scenes import Scene


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument(
        "--show",
        choices=["model", "deformed", "buckling", "vibration", "yield"],
        help="what to show first (default: buckling or, if nothing buckles, deformed)",
    )
    parser.add_argument("--out", help="write a .png or .gif, and open no window")
    parser.add_argument(
        "--modes", type=int, default=4, metavar="N", help="how many to step through (default: 4)"
    )
    pictured.add_picture_options(parser)
    inputs.add_inelastic(parser)
    design_options.add_rules(parser)


def run(args: argparse.Namespace) -> Outcome:
    from fem import InputError
    from fem.pictures import opengl, viewer
    from fem.pictures.drawing import require_format

    if args.inelastic and args.show in ("buckling", "vibration"):
        raise InputError("--inelastic goes with --show deformed or yield")
    if args.out:
        require_format(args.out, viewer.FORMATS)
    subject = inputs.with_combination(inputs.read_subject(inputs.read_input(args), args.file), args)
    model, between = subject.model, pictured.view_of(subject, args.bays, args.between).between
    if args.show == "vibration":
        model = earthquakes.vibrating(subject, None, args.mass_from)
    opengl.require_opengl(screen=not args.out)
    scenes, first = _asked_for(model, args)
    if args.scale:
        scenes[first] = replace(scenes[first], scale=args.scale)
    if args.out:
        viewer.write_picture(model, scenes[first], args.out, between=between)
        return pictured.written(args.out, scenes[first].caption.title)
    before, after = _others(model, args, scenes[first])
    scenes = [*before, *scenes, *after]
    viewer.open_window(model, scenes, len(before) + first, between=between)
    failures = [scene.caption.subtitle for scene in scenes if scene.alarming and scene.shape is None]
    titles = [scene.caption.title for scene in scenes]
    outcome = Outcome(lambda: {"shown": titles}, lambda: "\n".join(titles))
    return with_failures(args, outcome, dict.fromkeys(failures))


def _asked_for(model: "fem.Model", args: argparse.Namespace) -> tuple[list["Scene"], int]:
    """The scenes that --show names, and which of them comes first."""
    import fem
    from fem.pictures import load_shown, scenes

    case = load_shown(model, args.case)
    if args.show == "model":
        return [scenes.model_scene(model, case)], 0
    if args.show == "yield":
        return [scenes.limit_scene(fem.trace_path(model, case=case, until="peak", inelastic=True))], 0
    unbuckled = args.show is None and (args.inelastic or not len(fem.buckle(model, case=args.case)))
    if args.show == "deformed" or unbuckled:
        return [_deformed(model, args, case)], 0
    modes = pictured.modes_of(model, args, args.show, args.mode if args.out else max(args.mode, args.modes))
    modes.mode(args.mode)
    numbers = [args.mode] if args.out else list(range(1, len(modes) + 1))
    return [scenes.mode_scene(modes, number) for number in numbers], numbers.index(args.mode)


def _deformed(model: "fem.Model", args: argparse.Namespace, case: str) -> "Scene":
    import fem
    from fem.pictures import scenes

    inelastic = args.inelastic or args.show == "yield"
    return scenes.deformed_scene(fem.analyse(model, args.order, cases=case, inelastic=inelastic)[case], case)


def _others(
    model: "fem.Model", args: argparse.Namespace, shown: "Scene"
) -> tuple[list["Scene"], list["Scene"]]:
    """What else the window holds, before and after: the model, each deformed shape, and buckling modes."""
    import fem
    from fem.pictures import load_shown, scenes

    case = load_shown(model, args.case)
    found = [scenes.model_scene(model, case)]
    for name in model.loads.names if args.case is None else [case]:
        try:
            found.append(_deformed(model, args, name))
        except fem.SolutionError as error:
            found.append(scenes.failed_scene(name, str(error)))
    if shown.is_mode or args.show == "yield":
        return found, []
    try:
        modes = fem.buckle(model, args.modes, case=args.case)
        found += [scenes.mode_scene(modes, number + 1) for number in range(len(modes))]
    except fem.SolutionError as error:
        found.append(scenes.failed_scene(case, str(error)))
    place = [scene.caption for scene in found].index(shown.caption)
    return found[:place], found[place + 1 :]
