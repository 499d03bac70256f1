"""A whole roof-beam check, against the time that scikit-fem needs for the smallest cantilever of `beam`."""

from benchmarks import beam
from benchmarks.definition import Benchmark, Contender, Size

# Each with its deflection in mm, from the cases A4 to A6 of `timberfem verify glulam-beams`.
_PITCHED = {"shape": "pitched_cambered", "span": 20000, "support_depth": 650, "soffit_slope": 8, "top_slope": 13}
_CURVED = {"shape": "curved", "span": 33000, "support_depth": 1070, "soffit_slope": 15, "top_slope": 21}
_BEAMS = {
    "pitched-cambered": (_PITCHED | {"radius": 30000}, 101.1),
    "curved": (_CURVED | {"radius": 30000}, 210.1),
    "double-tapered": ({"shape": "double_tapered", "span": 27000, "support_depth": 850, "apex_depth": 2050}, 147.7),
}


def with_timberfem(name, threads):
    """Everything counts: the inputs, every mesh and solution, the error estimate, the utilisation and the formulas."""
    from timberfem.details.roof_beam.detail import RoofBeam

    outline, deflection = _BEAMS[name]
    material = {"grade": "GL28c", "E0": 12600, "E90": 420, "G": 780, "nu": 0}

    def solve():
        check = RoofBeam(**outline, width=180, line_load=15.75, material=material, tolerance=0.01).solve()
        return check.deflection / deflection

    return solve


def with_scikit_fem(name, threads):
    """The yardstick: the 9k cantilever on its given mesh, whatever the roof beam."""
    size = beam.benchmark.sizes[0]
    solve = beam.with_scikit_fem(size.parameter, threads)
    return lambda: solve() / size.expected


benchmark = Benchmark(
    title="A roof-beam check at 1 %, with meshing and error estimate; scikit-fem solves the 9k cantilever",
    answer="deflection over its known value",
    tolerance=0.01,
    sizes=[Size(name, name, expected=1.0, repeats=9, speed_targets={"scikit-fem": 0.5}) for name in _BEAMS],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("scikit-fem", "scikit-fem", with_scikit_fem),
    ],
)
