"""A script that prints a VTK file's points, cells and whole-number cell arrays as JSON, or fails.

It runs in a process of its own, since a damaged file can crash VTK.
"""

import json
import sys

from vtkmodules.vtkCommonCore import VTK_DOUBLE, VTK_FLOAT, vtkIdList, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader


def main(path: str, most_cells: int) -> None:
    """VTK complains of a fault and returns what it has read so far, so any complaint is a failure."""
    vtkOutputWindow.SetInstance(said := vtkStringOutputWindow())
    legacy = path.lower().endswith(".vtk")
    reader = vtkDataSetReader() if legacy else vtkXMLGenericDataObjectReader()
    if legacy:
        reader.ReadAllScalarsOn()
    reader.SetFileName(path)
    reader.Update()
    if said.GetOutput():
        raise SystemExit(1)
    grid, ids, cells = reader.GetOutput(), vtkIdList(), []
    numbers, data = range(min(grid.GetNumberOfCells(), most_cells + 1)), grid.GetCellData()
    for number in numbers:
        grid.GetCellPoints(number, ids)
        cells.append((grid.GetCellType(number), [ids.GetId(i) for i in range(ids.GetNumberOfIds())]))
    tags = {
        array.GetName(): [int(array.GetTuple1(number)) for number in numbers]
        for array in map(data.GetArray, range(data.GetNumberOfArrays()))
        if array and array.GetNumberOfComponents() == 1 and array.GetDataType() not in (VTK_FLOAT, VTK_DOUBLE)
    }
    points = [grid.GetPoint(number) for number in range(grid.GetPoints().GetNumberOfPoints())]
    json.dump([points, cells, tags], sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
