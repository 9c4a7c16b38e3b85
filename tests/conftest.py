import json
from pathlib import Path
from typing import NamedTuple

import pytest
from threadpoolctl import threadpool_limits

from fem.kernels import compiling
from rackframe.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def pytest_sessionstart():
    """Check the types of every call to a kernel, and keep the notice of compiling out of the tests'
    output."""
    compiling.check_types = True
    compiling.compile_kernels()
    # The tests already run on every core.
    threadpool_limits(1)


@pytest.fixture
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture
def cli(capsys):
    """Run `rackframe` with these arguments, in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return run
