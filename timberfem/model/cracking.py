"""The load factor of a crack and nothing else, for a mesh that only serves to estimate the error of a finer one."""

import math

from timberfem.inputs.notes import Notes
from timberfem.model.building.problem import build_problem
from timberfem.model.model import Model
from timberfem.model.parts.loads import MAIN
from timberfem.model.results.entries.cracks import crack_faces, exposure
from timberfem.post.fracture import jump_operator
from timberfem.solvers.cholesky.lapack import serial_blas
from timberfem.solvers.linear import IllConditioned, LinearSystem


@serial_blas()
def mean_load_factor(model: Model, name: str) -> float | None:
    """That of the mean release rates in the main case. None where it takes `model.solve()` to find or explain it.

    The loads count as one more measure of the displacement, so the jumps that they cause come with the flexibility of
    the faces, and the displacement itself is never needed.
    """
    problem = build_problem(model, Notes(), checked=False)
    structure, cracks, actions = problem.structure, problem.cracks, problem.cases[MAIN]
    if actions.imposed.any() or actions.free_strains:
        return None
    try:
        system = LinearSystem(structure.points, structure.blocks, problem.constraints)
    except IllConditioned:
        return None
    jumps = jump_operator([crack.line for crack in cracks], len(structure.active), beside=actions.forces)
    flexibility = system.flexibility(jumps)
    index = [crack.definition.name for crack in cracks].index(name)
    release = crack_faces(cracks, flexibility[:-1, :-1]).releases(flexibility[-1, :-1])[index]
    return 1 / math.sqrt(exposure(cracks[index], release)) if release.total else None
