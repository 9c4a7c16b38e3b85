"""Find displacements, reactions and member forces."""

import argparse

from rackframe import design_options, inputs
from rackframe.output import Outcome
from rackframe.showing import add_all, shown, with_failures


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_file(parser)
    parser.add_argument(
        "--order",
        choices=["first", "second", "large"],
        default="second",
        help="second (the default) has P-delta effects; large is corotational",
    )
    inputs.add_case(parser, "all")
    design_options.add_rules(parser)
    inputs.add_inelastic(parser)
    inputs.add_element(parser)
    parser.add_argument("--vtk", metavar="OUT.vtu", help="write displacements and forces for ParaView")
    parser.add_argument(
        "--csv", metavar="OUT.csv", help="write OUT-nodes.csv and OUT-members.csv, or one workbook if .xlsx"
    )
    add_all(parser, "every node, member, link and joint")


def run(args: argparse.Namespace) -> Outcome:
    import fem
    from fem.files import require_table_path
    from fem.pictures import analysis_summary

    if args.csv:
        require_table_path(args.csv)
    model = inputs.load_model(args)
    options = {"cases": args.case, "element": args.element, "divisions": args.divisions}
    result = fem.analyse(model, args.order, keep_going=True, inelastic=args.inelastic, **options)
    if not result:
        raise next(iter(result.failures.values()))
    if args.vtk:
        result.write_vtu(args.vtk)
    wrote = f"Wrote {', '.join(map(str, result.write_csv(args.csv)))}" if args.csv else ""
    outcome = Outcome(
        result.to_dict, lambda: shown(args, analysis_summary(result, brief=not args.all), wrote)
    )
    return with_failures(args, outcome, result.failures.values())
