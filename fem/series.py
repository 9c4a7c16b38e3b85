"""For the packages built on the engine: many solutions of one frame, and the parts of a modal analysis."""

from fem.analyses.lumping import member_masses, node_weights
from fem.analyses.series import Combinations, Responses, Variants
from fem.analyses.spectral import modal_terms, outside_points
from fem.results.spectral import ModalTerms

__all__ = [
    "Combinations",
    "ModalTerms",
    "Responses",
    "Variants",
    "member_masses",
    "modal_terms",
    "node_weights",
    "outside_points",
]
