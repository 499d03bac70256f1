"""The cantilever that stands for a notch in any beam (Vogl 2023, ch. 3).

The origin is the notch corner. x runs towards the full section, and y towards the edge without the notch.
"""

from dataclasses import dataclass

from timberfem.details.detail import MATERIAL
from timberfem.materials.material import Material
from timberfem.meshes.generation import mesh_grid
from timberfem.meshes.grading import Grading
from timberfem.model.model import Model
from timberfem.model.parts.cracks import Crack
from timberfem.model.parts.loads import Load
from timberfem.model.parts.probes import Probe
from timberfem.model.parts.sections import PlaneStress
from timberfem.model.parts.supports import Rigid, Support

CRACK, LOAD_POINT = "crack", "load_point"


@dataclass(frozen=True)
class Submodel:
    width: float
    depth: float
    net_depth: float
    crack_length: float
    material: Material
    moment: float
    axial_force: float
    shear: float

    @property
    def net_length(self) -> float:
        return 1.2 * self.net_depth

    @property
    def full_length(self) -> float:
        """Twice the depth, as in the thesis, unless the crack would then come near the clamped end."""
        return 2 * self.depth if self.crack_length <= 0.75 * self.depth else self.crack_length + 4 * self.depth

    def at_level(self, level: int) -> Model:
        """Each level has 1.6 times the cells along every line, which divides the error by about 1.6³."""
        scale = min(self.crack_length, self.net_depth / 20, self.depth - self.net_depth)
        return self.model(smallest=0.17 * scale / 1.6 ** (3 * level))

    def model(self, smallest: float) -> Model:
        """Nine-node cells that grow away from the corner and from the tip, both of which are singular."""
        grading = Grading(smallest)
        xs = [
            Grading(3 * smallest).away(0, -self.net_length),
            grading.between(0, self.crack_length),
            grading.away(self.crack_length, self.full_length),
        ]
        ys = [grading.away(0, self.net_depth - self.depth), grading.away(0, self.net_depth)]
        mesh = mesh_grid(
            xs,
            ys,
            blocks={"timber": [(0, 1), (1, 1), (2, 1), (1, 0), (2, 0)]},
            curves={"net_end": [((0, 1), (0, 2))], "full_end": [((3, 0), (3, 2))], CRACK: [((1, 1), (2, 1))]},
        )
        return Model(
            mesh=mesh,
            materials={MATERIAL: self.material},
            sections=(PlaneStress(on="timber", material=MATERIAL, thickness=self.width, grain=0),),
            rigid=(Rigid(name=LOAD_POINT, on="net_end", at=(-self.net_length, self.net_depth / 2)),),
            supports=(Support(on="full_end", ux=0, uy=0),),
            loads=(
                Load(on=LOAD_POINT, force=(0.0 - self.axial_force, self.shear)),
                Load(on=LOAD_POINT, moment=self.shear * self.net_length - self.moment),
            ),
            cracks=(Crack(name=CRACK, on=CRACK, contact=True),),
            probes=(Probe(name=LOAD_POINT, on=LOAD_POINT),),
        )
