"""Joint laws written in Python, which the kernels call back."""

import ctypes
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Ints
from fem.errors import InputError
from fem.kernels.laws import PYTHON_LAWS
from fem.kernels.records import ACTUAL, CLOSED, JOINT_STATE, Array, Joints
from fem.model.laws import JointLaw

_KEYS = count(1)


class _Group(NamedTuple):
    """The joints that share a law, their places (joints, history_size) in the history, and one's name."""

    law: JointLaw
    joints: Ints
    memory: Ints
    name: str


class PythonLaws:
    """Evaluates them all. An exception cannot pass through a kernel, so it is kept as `error`."""

    def __init__(
        self, laws: dict[int, JointLaw], joints: Joints, history: int, name: Callable[[int], str]
    ) -> None:
        self._sizes, self._groups = (len(joints), history), []
        for index, law in laws.items():
            if len(own := np.flatnonzero(joints["law"] == index)):
                memory = joints["memory"][own, None] + np.arange(law.history_size)
                self._groups.append(_Group(law, own, memory, name(joints["spring"][own[0]])))
        self.key = np.zeros(1, np.int64)
        self.error: BaseException | None = None
        self._register()

    def _register(self) -> None:
        self.key[0] = key = next(_KEYS)
        PYTHON_LAWS[key] = self

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._register()

    def __call__(self, response: int, states_at: int, before_at: int, after_at: int) -> int:
        try:
            states = _array_at(states_at, self._sizes[0], JOINT_STATE)
            before, after = (_array_at(at, self._sizes[1], np.dtype(float)) for at in (before_at, after_at))
            for law, joints, memory, name in self._groups:
                deformation, compression = states["deformation"][joints], states["compression"][joints]
                if response == ACTUAL:
                    force, tangent, history = law.respond(deformation, before[memory], compression)
                    if law.history_size:
                        after[memory] = history
                elif response == CLOSED and law.one_sided:
                    force, tangent, _ = law.respond(deformation, np.zeros(memory.shape), compression)
                else:
                    tangent = law.closed_stiffness(compression) * np.ones(len(joints))
                    force = tangent * deformation
                if not (np.isfinite(force).all() and np.isfinite(tangent).all()):
                    raise InputError("its law returned a value that is not finite", name)
                states["force"][joints], states["tangent"][joints] = force, tangent
        except BaseException as error:
            self.error = error
            return 1
        return 0


def _array_at(address: int, size: int, dtype: np.dtype[Any]) -> Array:
    if not size:
        return np.empty(0, dtype)
    return np.ctypeslib.as_array((ctypes.c_byte * (size * dtype.itemsize)).from_address(address)).view(dtype)
