"""Take one joint through cycles of deformation, on its own."""

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats
from fem.errors import InputError
from fem.files.record_reader import read_cyclic_test
from fem.files.text import FilePath
from fem.limits import require_count
from fem.model.frame import Model
from fem.model.joints import Joint
from fem.model.laws import JointLaw
from fem.model.tables import match_name
from fem.model.values import positive, single
from fem.results.cycles import Cycles

_POINTS_A_STROKE, _MOST_CYCLES = 100, 1000
# The default amplitudes, as shares of the last; and the last, for a law that has no size of its own.
_SHARES, _USUAL_ROTATION = np.array([1, 2, 4, 6, 8]) / 8, 0.08


def cycle(
    model: Model,
    joint: str | None = None,
    amplitudes: ArrayLike | None = None,
    *,
    cycles: int = 2,
    test: FilePath | None = None,
    compression: float = 0.0,
    turns: bool = True,
) -> Cycles:
    """Take one of a model's joints each way to these `amplitudes`, so many `cycles` at each.

    test: a table of rotation and moment, or of displacement and force, whose path is followed instead.
    compression: the axial force that the law reads. turns: whether it is a moment's, if no test shows it.
    """
    if not model.joints:
        raise InputError("there is no joint to cycle", "joints")
    if joint is None and len(model.joints) > 1:
        raise InputError(f"there are several joints; choose one from {', '.join(map(repr, model.joints))}")
    name = match_name("joint", joint or next(iter(model.joints)), model.joints)
    law, measured, pressed = model.joints[name], None, np.full(1, single("compression", compression))
    if test is None:
        path = _protocol(_SHARES * _reach(law, turns) if amplitudes is None else amplitudes, cycles)
    elif amplitudes is None:
        turns, path, measured = read_cyclic_test(test, model.units)
    else:
        raise InputError("a test sets the path itself; give it or amplitudes, not both")
    if turns and amplitudes is not None and path.max() > 1:
        raise InputError(f"an amplitude of {path.max():g} rad is too large; if it is in deg or mrad, say so")
    history, forces, (least, most) = np.zeros((1, law.history_size)), [], law.limits
    for deformation in path:
        if not least <= deformation <= most:
            break
        force, _, history = law.respond(np.full(1, deformation), history, pressed)
        forces.append(force[0])
    if len(forces) < 2:
        raise InputError(f"the path starts beyond the limit of joint {name!r}; check its unit")
    return Cycles(name, model.units, turns, path, np.array(forces), measured)


def _reach(law: JointLaw, turns: bool) -> float:
    """How far a law is worth following."""
    limit, reach = min(-law.limits[0], law.limits[1]), _USUAL_ROTATION * turns
    if isinstance(law, Joint):
        yields = 8 * law.capacity / law.stiffness if law.capacity and law.stiffness else 0.0
        own = law.curve[-1][0] if law.curve else yields
        reach = law.looseness + own if own else max(reach, 4 * law.looseness)
    if not (reach := limit if limit < np.inf else reach):
        raise InputError("this law has no size of its own; give the amplitudes")
    return reach


def _protocol(amplitudes: ArrayLike, cycles: int) -> Floats:
    sizes = np.ravel(positive("an amplitude", amplitudes))
    require_count("cycles", cycles, _MOST_CYCLES)
    require_count("the number of cycles in all", cycles * len(sizes), _MOST_CYCLES)
    turns = np.concatenate([[0.0], np.outer(np.repeat(sizes, cycles), [1, -1]).ravel(), [0.0]])
    places = np.arange(_POINTS_A_STROKE * (len(turns) - 1) + 1) / _POINTS_A_STROKE
    return np.interp(places, np.arange(len(turns)), turns)
