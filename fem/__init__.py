"""Plane frames with semi-rigid joints: statics, buckling, vibration and the path to collapse."""

from fem.analyses.buckling import buckle
from fem.analyses.cycling import cycle
from fem.analyses.history import history
from fem.analyses.influence import influence_line
from fem.analyses.matrices import Matrices, matrices
from fem.analyses.path import trace_path
from fem.analyses.pushover import pushover
from fem.analyses.spectral import spectrum
from fem.analyses.static import analyse
from fem.analyses.vibration import vibrate
from fem.errors import InputError, InputWarning, InstabilityError, MechanismError, SolutionError
from fem.files.frame_reader import load
from fem.files.meshes.importing import import_mesh
from fem.files.record_reader import read_record
from fem.model.excitation import Excitation, Record
from fem.model.frame import Model
from fem.model.imperfection import Imperfection
from fem.model.joining import join_nodes
from fem.model.joints import Joint, Pinching
from fem.model.laws import JointLaw, LawResponse
from fem.model.sections import Section
from fem.model.spectra import DesignSpectrum
from fem.results.analysis import Analysis
from fem.results.cycles import Cycles
from fem.results.envelope import Envelope
from fem.results.foundations import FoundationResult
from fem.results.history import TimeHistory
from fem.results.influence import InfluenceLine
from fem.results.modes import Buckling, Vibration
from fem.results.path import LoadPath
from fem.results.pushover import Pushover
from fem.results.response import Response
from fem.results.spectral import SpectralResponse

__all__ = [
    "Analysis",
    "Buckling",
    "Cycles",
    "DesignSpectrum",
    "Envelope",
    "Excitation",
    "FoundationResult",
    "Imperfection",
    "InfluenceLine",
    "InputError",
    "InputWarning",
    "InstabilityError",
    "Joint",
    "JointLaw",
    "LawResponse",
    "LoadPath",
    "Matrices",
    "MechanismError",
    "Model",
    "Pinching",
    "Pushover",
    "Record",
    "Response",
    "Section",
    "SolutionError",
    "SpectralResponse",
    "TimeHistory",
    "Vibration",
    "analyse",
    "buckle",
    "cycle",
    "history",
    "import_mesh",
    "influence_line",
    "join_nodes",
    "load",
    "matrices",
    "pushover",
    "read_record",
    "spectrum",
    "trace_path",
    "vibrate",
]

__version__ = "0.1.0"
