"""Line meshes with named groups, turned into frames.

`abaqus`, `gmsh` and `vtk` each read a `LineMesh`, `wireframe` makes its elements into members, and
`importing` gives those their properties.
"""
