"""Follow a page of the manual as its reader would. `python -m docs.runner` redraws the tutorials' pictures.

A `sh` or `python` block is run. Each line of a `text` block must be in what the block before it printed.
A `toml` block is added to the file that its first line names.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

from rackframe.cli import main

DOCS = Path(__file__).parent
TUTORIALS = sorted((DOCS / "tutorials").glob("*.md"))


def follow(page: Path) -> list[str]:
    """Run the page in the current folder. Return the commands that were passed over, not being ours."""
    names: dict[str, Any] = {}
    printed, passed_over = io.StringIO(), []
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text("utf-8")):
        if language == "text":
            lines = [line.split() for line in printed.getvalue().splitlines()]
            if any(line.split() not in lines for line in block.splitlines()):
                raise ValueError(f"{page.name} shows\n{block}\nbut the output is\n{printed.getvalue()}")
        elif language == "toml":
            with open(block.split()[1].rstrip(","), "a", encoding="utf-8") as file:
                file.write(block)
        else:
            with redirect_stdout(printed := io.StringIO()):
                if language == "python":
                    exec(block, names)
                else:
                    passed_over += [line for line in block.splitlines() if not _run(line)]
    return passed_over


def _run(command: str) -> bool:
    program, *arguments = shlex.split(command, comments=True)
    if program == "rackframe":
        if status := main(arguments):
            raise ValueError(f"`{command}` ended with status {status}")
    elif program == "pvpython" and shutil.which(program):
        subprocess.run([program, *arguments], check=True, timeout=300)
    else:
        return False
    return True


def pictures_of(page: Path) -> list[str]:
    """The names of the pictures that a page shows."""
    return re.findall(r"!\[.*\]\(.*images/(.+)\)", page.read_text("utf-8"))


def redraw() -> None:
    """Replace each tutorial's pictures by those that its own commands write."""
    for page in TUTORIALS:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            for command in follow(page):
                print(f"not installed, so its picture stays as it is: {command}", file=sys.stderr)
            for name in pictures_of(page):
                if Path(name).exists():
                    shutil.copyfile(name, DOCS / "images" / name)


if __name__ == "__main__":
    redraw()
