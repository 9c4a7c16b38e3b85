"""OpenSeesPy on a rack through a ground motion. Run this to rewrite its reference figures."""

import os
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openseespy.opensees as ops

import fem
from fem.files.document import write_document
from validation.figure import CASES
from validation.peers.regular_rack import RegularRack
from validation.peers.springs import SpringModel
from validation.shaken_racks import CONNECTORS, DAMPING, EL_CENTRO, GRAVITY, Peaks, document

SETTLED = 5e-3


class Settings(NamedTuple):
    """divisions: of an upright's storey. pieces: steps between two values. modes: that are damped."""

    divisions: int = 4
    pieces: int = 8
    modes: int = 8
    system: str = "BandGeneral"
    algorithm: str = "KrylovNewton"
    tolerance: float = 1e-5
    damper: str = "modalDamping"


def shaken(rack_file: dict[str, Any], record: fem.Record, settings: Settings) -> Peaks:
    """Newmark's average acceleration with modal damping, in one call, with recorders. Raises RuntimeError."""
    rack = RegularRack(rack_file)
    model = SpringModel(rack, settings.divisions, "PDelta", 1)
    for upright in range(rack.bays + 1):
        for level in range(1, rack.levels + 1):
            ops.mass(rack.node(upright, level), rack.share(upright) * rack.load / GRAVITY, 0.0, 0.0)
    model.apply_load(2)
    ops.loadConst("-time", 0.0)
    model.prepare(settings.system, (settings.algorithm,), settings.tolerance, 50)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    ops.eigen(settings.modes)
    getattr(ops, settings.damper)(DAMPING)
    spacing = float(record.times[1])
    ops.timeSeries("Path", 2, "-dt", spacing, "-values", *record.values, "-factor", GRAVITY)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    first, feet = rack.node(0, 1), [rack.node(upright, 0) for upright in range(rack.bays + 1)]
    springs = {ops.eleNodes(tag)[0]: tag for tag in ops.getEleTags() if ops.eleType(tag) == "ZeroLength"}
    watched = (
        ("Node", "-node", rack.node(0, rack.levels), first, "-dof", 1, "disp"),
        ("Element", "-ele", springs[rack.node(rack.bays + 1, 0)], "basicForce"),
        ("Element", "-ele", springs[first], "deformation"),
        ("Node", "-node", *feet, "-dof", 1, "reaction"),
    )
    with tempfile.TemporaryDirectory() as folder:
        for number, (kind, *what) in enumerate(watched):
            ops.recorder(kind, "-file", f"{folder}/{number}", *what)
        failed = ops.analyze(settings.pieces * (len(record.times) - 1), spacing / settings.pieces)
        ops.wipe()
        if failed:
            raise RuntimeError("OpenSeesPy did not converge")
        sways, moment, turn, shears = (np.loadtxt(Path(folder, str(n)), ndmin=2) for n in range(4))
    columns = sways[:, 0], sways[:, 1] / rack.spacing, moment, turn, shears.sum(1)
    return Peaks(*(float(np.abs(column).max()) for column in columns))


def main() -> None:
    ops.logFile(os.devnull, "-noEcho")
    record, results = fem.read_record(EL_CENTRO), {}
    for name in CONNECTORS:
        rack_file = document(name, 3, 3)
        coarse, fine = (shaken(rack_file, record, Settings(n, 2 * n, 6)) for n in (4, 8))
        change = np.abs(np.divide(coarse, fine) - 1).max()
        print(f"{name}: changes by {change:.1e} on halving the elements and the step", flush=True)
        if change > SETTLED:
            raise SystemExit("it has not converged")
        results[name] = {key: float(f"{value:.6g}") for key, value in fine._asdict().items()}
    write_document(CASES / "opensees_histories.toml", results)


if __name__ == "__main__":
    main()
