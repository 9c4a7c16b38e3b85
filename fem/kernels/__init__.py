"""The inner loops, compiled by Numba. They allocate nothing: the caller owns every array."""
