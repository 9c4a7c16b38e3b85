"""Draw one mode of a .vtu file with ParaView. Run it with ParaView's own Python:

pvpython examples/paraview_screenshot.py modes.vtu mode_1 mode.png
"""

import sys

from paraview import simple

source, mode, out = sys.argv[1:]
frame = simple.OpenDataFile(source)
view = simple.CreateRenderView(
    ViewSize=[1200, 600],
    InteractionMode="2D",
    OrientationAxesVisibility=0,
    UseColorPaletteForBackground=0,
    Background=[1, 1, 1],
)
simple.Show(frame, view, DiffuseColor=[0.7, 0.7, 0.7], LineWidth=1).ColorArrayName = ["POINTS", ""]

# Each mode's largest translation is 1, so the scale factor is the length that it is drawn with.
warped = simple.WarpByVector(frame, Vectors=["POINTS", mode], ScaleFactor=500)
shown = simple.Show(warped, view, LineWidth=4)
simple.ColorBy(shown, ("POINTS", mode, "Magnitude"))
colours = simple.GetColorTransferFunction(mode)
colours.ApplyPreset("Viridis (matplotlib)")
shown.SetScalarBarVisibility(view, True)
key = simple.GetScalarBar(colours, view)
key.TitleColor = key.LabelColor = [0, 0, 0]
key.RangeLabelFormat = "%.1f"

simple.Render(view)
left, right, bottom, top, _, _ = warped.GetDataInformation().GetBounds()
view.CameraParallelScale = 0.63 * max(top - bottom, (right - left) / 2)
simple.SaveScreenshot(out, view)
