"""Contact mechanics and lubrication: SI numbers in, frozen dataclasses out, no server needed.

The names below are the public interface. The modules that define them are not.
"""

from tribohub_solver.bodies import RIGID, Material, Seat, Sphere, contact_modulus
from tribohub_solver.checkpoints import Checkpoints
from tribohub_solver.conformal.contact import (
    ConformalContact,
    ConformalContactResult,
    ContactProfile,
)
from tribohub_solver.conformal.hertz import HertzEstimate
from tribohub_solver.deformation.closed_forms import LineLoad, PointLoad, UniformCircle
from tribohub_solver.deformation.problem import SurfaceDeformation
from tribohub_solver.deformation.results import SurfaceDeformationResult
from tribohub_solver.deformation.sampled import PressureGrid, PressureProfile
from tribohub_solver.deformation.separation import HertzLoad, Separation
from tribohub_solver.errors import (
    InvalidInputError,
    ModelWarning,
    NoSolutionError,
    NotConvergedError,
    SolverError,
)
from tribohub_solver.friction.problem import FrictionalIndentation, HalfSpace
from tribohub_solver.friction.results import (
    FrictionalIndentationResult,
    FrictionlessContact,
    HysteresisLoop,
    IndentationErrors,
    IndentationHistory,
    IndentationProfile,
)
from tribohub_solver.hertz.contact import LineContact, PointContact
from tribohub_solver.hertz.ellipse import HertzLine, HertzPoint, hertz_line, hertz_point
from tribohub_solver.hertz.footprint import HertzPressure
from tribohub_solver.hertz.geometry import Body
from tribohub_solver.hertz.results import (
    BodyStress,
    FitError,
    LineContactResult,
    OrthogonalShear,
    PointContactResult,
)
from tribohub_solver.hertz.subsurface import (
    AxisPeaks,
    RollingShear,
    hertz_axis_peaks,
    hertz_rolling_shear,
)
from tribohub_solver.joint_stress.problem import joint_stresses
from tribohub_solver.joint_stress.results import (
    BondStress,
    JointStresses,
    SeatStress,
    SectionField,
    SphereStress,
)
from tribohub_solver.lubricants import (
    Barus,
    Cameron,
    ConstantViscosity,
    Cross,
    Lubricant,
    PowerLaw,
    Roelands,
)
from tribohub_solver.points import Coordinates, Grid
from tribohub_solver.profile.problem import ProfileContact
from tribohub_solver.profile.results import (
    PressureSection,
    ProfileContactResult,
    ProfileStress,
    SolvedGrid,
)
from tribohub_solver.profile.roughness import SelfAffineRoughness
from tribohub_solver.profile.sampled import SurfaceGrid
from tribohub_solver.profile.shapes import CircularCrown, LogarithmicCrown, ProfileBody
from tribohub_solver.profile.window import Window
from tribohub_solver.progress import Progress
from tribohub_solver.room import size_limits
from tribohub_solver.squeeze.problem import SqueezeFilm
from tribohub_solver.squeeze.results import (
    FilmCycles,
    FilmHistory,
    FilmProfiles,
    LambdaRatio,
    SqueezeFilmResult,
    StressTimes,
)
from tribohub_solver.squeeze.table import TimeTable
from tribohub_solver.stress.peaks import Peak
from tribohub_solver.stress.problem import ContactStress, ContactStressResult, Friction, StressPeaks
from tribohub_solver.stress.tensor import PrincipalStresses, StressTensor

__all__ = [
    "RIGID",
    "AxisPeaks",
    "Barus",
    "Body",
    "BodyStress",
    "BondStress",
    "Cameron",
    "Checkpoints",
    "CircularCrown",
    "ConformalContact",
    "ConformalContactResult",
    "ConstantViscosity",
    "ContactProfile",
    "ContactStress",
    "ContactStressResult",
    "Coordinates",
    "Cross",
    "FilmCycles",
    "FilmHistory",
    "FilmProfiles",
    "FitError",
    "Friction",
    "FrictionalIndentation",
    "FrictionalIndentationResult",
    "FrictionlessContact",
    "Grid",
    "HalfSpace",
    "HertzEstimate",
    "HertzLine",
    "HertzLoad",
    "HertzPoint",
    "HertzPressure",
    "HysteresisLoop",
    "IndentationErrors",
    "IndentationHistory",
    "IndentationProfile",
    "InvalidInputError",
    "JointStresses",
    "LambdaRatio",
    "LineContact",
    "LineContactResult",
    "LineLoad",
    "LogarithmicCrown",
    "Lubricant",
    "Material",
    "ModelWarning",
    "NoSolutionError",
    "NotConvergedError",
    "OrthogonalShear",
    "Peak",
    "PointContact",
    "PointContactResult",
    "PointLoad",
    "PowerLaw",
    "PressureGrid",
    "PressureProfile",
    "PressureSection",
    "PrincipalStresses",
    "ProfileBody",
    "ProfileContact",
    "ProfileContactResult",
    "ProfileStress",
    "Progress",
    "Roelands",
    "RollingShear",
    "Seat",
    "SeatStress",
    "SectionField",
    "SelfAffineRoughness",
    "Separation",
    "SolvedGrid",
    "SolverError",
    "Sphere",
    "SphereStress",
    "SqueezeFilm",
    "SqueezeFilmResult",
    "StressPeaks",
    "StressTensor",
    "StressTimes",
    "SurfaceDeformation",
    "SurfaceDeformationResult",
    "SurfaceGrid",
    "TimeTable",
    "UniformCircle",
    "Window",
    "contact_modulus",
    "hertz_axis_peaks",
    "hertz_line",
    "hertz_point",
    "hertz_rolling_shear",
    "joint_stresses",
    "size_limits",
]
