"""The earthquake combinations of a rack that has a [seismic] table."""
