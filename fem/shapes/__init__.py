"""Cross-sections from their dimensions: properties, fibres and finite-strip buckling.

A shape lies in the x-y plane, with its web along y. Its main axis is parallel to x, and its cross axis to y.
"""
