"""Whether VTK can draw here. Without OpenGL it ends the process, so a child process finds out."""

import subprocess
import sys
from functools import cache

from fem.errors import InputError

_PROBE = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.Render()
print(window.GetClassName() if window.SupportsOpenGL() else "")
"""
_SCREENLESS = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")

NO_OPENGL = (
    "the viewer needs OpenGL 3.2 or later, and none works here. Install Mesa: on Debian or Ubuntu `apt "
    "install libosmesa6 libegl1 libgl1`, on Fedora `dnf install mesa-libEGL mesa-dri-drivers`; on Windows, "
    "the graphics driver. Or use `rackframe plot`, which needs no OpenGL"
)
NO_SCREEN = "there is no screen to open a window on; write a picture with --out NAME.png or --out NAME.gif"


@cache
def window_class() -> str:
    """The kind of window that VTK draws in, or nothing if it cannot."""
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE], stdin=subprocess.DEVNULL, capture_output=True, timeout=120
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    found = probe.stdout.decode(errors="replace").rpartition("vtk")[2].strip()
    return f"vtk{found}" if probe.returncode == 0 and found.endswith("RenderWindow") else ""


def require_opengl(*, screen: bool) -> None:
    """Refuse, saying what to install, if there is no OpenGL, or no `screen` where one is needed."""
    if not window_class():
        raise InputError(NO_OPENGL)
    if screen and window_class() in _SCREENLESS:
        raise InputError(NO_SCREEN)
