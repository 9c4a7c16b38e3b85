"""For the packages built on `fem`: many solutions of one frame, as arrays. It is not public interface."""

from fem.analyses.series import Combinations, Responses, Variants

__all__ = ["Combinations", "Responses", "Variants"]
