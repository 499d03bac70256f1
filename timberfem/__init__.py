"""A finite-element engine for timber structures.

The public API is what `__all__` lists here and in the modules `details`, `design` and `batch`. All else is internal.
Names load when first used, so that starting the command stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from timberfem.errors import (
    IncompleteError,
    InputError,
    MechanismError,
    MeshError,
    RangeWarning,
    SolutionError,
    TimberfemError,
)
from timberfem.version import __version__

if TYPE_CHECKING:
    from timberfem import batch, design, details
    from timberfem.materials.material import Material
    from timberfem.materials.plasticity_input import Plasticity
    from timberfem.meshes.mesh import Mesh
    from timberfem.meshes.readers import read_mesh
    from timberfem.model.model import Model, read_model
    from timberfem.model.parts.analysis import LinearAnalysis, SectionAnalysis
    from timberfem.model.parts.checks import Case, Utilisation
    from timberfem.model.parts.connections import Joint, JointZone, Spring, Tie
    from timberfem.model.parts.contacts import Contact
    from timberfem.model.parts.cracks import Crack
    from timberfem.model.parts.creep import Creep, CreepAnalysis
    from timberfem.model.parts.eigen import BucklingAnalysis, ModalAnalysis
    from timberfem.model.parts.laws import SpringLaw
    from timberfem.model.parts.loads import Load
    from timberfem.model.parts.members import Bar, Beam, Hinge
    from timberfem.model.parts.moisture import MoistureAnalysis, Surface
    from timberfem.model.parts.nonlinear import NonlinearAnalysis
    from timberfem.model.parts.probes import Cut, Line, Probe
    from timberfem.model.parts.rods import Rod
    from timberfem.model.parts.sections import PlaneStrain, PlaneStress, Reinforcement, Solid
    from timberfem.model.parts.shells import Layer, Shell
    from timberfem.model.parts.supports import Rigid, Support
    from timberfem.model.results.results import Results

_HOMES = {
    "materials.material": ("Material",),
    "materials.plasticity_input": ("Plasticity",),
    "meshes.mesh": ("Mesh",),
    "meshes.readers": ("read_mesh",),
    "model.model": ("Model", "read_model"),
    "model.parts.analysis": ("LinearAnalysis", "SectionAnalysis"),
    "model.parts.checks": ("Case", "Utilisation"),
    "model.parts.connections": ("Joint", "JointZone", "Spring", "Tie"),
    "model.parts.contacts": ("Contact",),
    "model.parts.cracks": ("Crack",),
    "model.parts.creep": ("Creep", "CreepAnalysis"),
    "model.parts.eigen": ("BucklingAnalysis", "ModalAnalysis"),
    "model.parts.laws": ("SpringLaw",),
    "model.parts.nonlinear": ("NonlinearAnalysis",),
    "model.parts.loads": ("Load",),
    "model.parts.members": ("Bar", "Beam", "Hinge"),
    "model.parts.moisture": ("MoistureAnalysis", "Surface"),
    "model.parts.probes": ("Cut", "Line", "Probe"),
    "model.parts.rods": ("Rod",),
    "model.parts.sections": ("PlaneStrain", "PlaneStress", "Reinforcement", "Solid"),
    "model.parts.shells": ("Layer", "Shell"),
    "model.parts.supports": ("Rigid", "Support"),
    "model.results.results": ("Results",),
}

__all__ = [
    "Bar",
    "Beam",
    "BucklingAnalysis",
    "Case",
    "Contact",
    "Crack",
    "Creep",
    "CreepAnalysis",
    "Cut",
    "Hinge",
    "IncompleteError",
    "InputError",
    "Joint",
    "JointZone",
    "Layer",
    "Line",
    "LinearAnalysis",
    "Load",
    "Material",
    "MechanismError",
    "Mesh",
    "MeshError",
    "ModalAnalysis",
    "Model",
    "MoistureAnalysis",
    "NonlinearAnalysis",
    "PlaneStrain",
    "PlaneStress",
    "Plasticity",
    "Probe",
    "RangeWarning",
    "Reinforcement",
    "Results",
    "Rigid",
    "Rod",
    "SectionAnalysis",
    "Shell",
    "Solid",
    "SolutionError",
    "Spring",
    "SpringLaw",
    "Support",
    "Surface",
    "Tie",
    "TimberfemError",
    "Utilisation",
    "__version__",
    "batch",
    "design",
    "details",
    "read_mesh",
    "read_model",
]


def __getattr__(name: str) -> Any:
    if name in ("batch", "design", "details"):
        return import_module(f"timberfem.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"timberfem.{home}"), name)
    raise AttributeError(f"module 'timberfem' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
