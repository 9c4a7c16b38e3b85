"""The application: the command line and the calculation report."""

# As in fem, which takes too long to import for `--help`.
__version__ = "0.1.0"
