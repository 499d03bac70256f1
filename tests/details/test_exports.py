"""What a detail exports is the model that it solved: `timberfem run` on those files gives the detail's numbers."""

import json

import numpy as np
import pytest

from timberfem.cli.main import main
from timberfem.details.catalogue import DETAILS
from timberfem.errors import InputError
from timberfem.output.records import Record

# The details without a model, each with inputs that it accepts.
CLOSED_FORMS = {
    "reinforced-section": {"width": 220, "core_diameter": 12, "spacing": 200},
    "cold-bending": {"radius": 4000, "thickness": 18},
    "test-record": {"values": [20.1, 22.4, 19.3]},
}
TRIALS = []


def exported(command, *variants):
    """The decorated function pairs the results of the detail with those of its model."""
    return lambda pairs: TRIALS.extend((command, flags, pairs) for flags in variants) or pairs


BEAM = {"width": 160, "depth": 600, "tolerance": 0.05}
NOTCH = BEAM | {"net_depth": 420, "shear": "50kN", "moment": "9kNm"}
PITCHED = {"shape": "pitched_cambered", "span": 20000, "support_depth": 650, "soffit_slope": 8, "top_slope": 13}
PITCHED |= {"radius": 30000, "width": 180, "line_load": 15.75, "tolerance": 0.05}
SECTION = {"width": 140, "depth": 200, "crack_depth": 45, "rows": 2, "shear": 18e3, "torque": 9e5, "tolerance": 0.05}
BLOCK = {"length": 1000, "depth": 1000, "width": 200, "diameter": 16, "bond": 800, "moisture_change": -2.5}
DRYING = {"width": 140, "initial_moisture": 12, "equilibrium_moisture": [[0, 12], [60, 18], [60, 7], [85, 9]]}
BARREL = {"radius": "3m", "half_angle": 40, "span": "9m", "dead_load": "1 kN/m2", "ribs": 1, "grillage_bars": 0}
BARREL |= {"layers": [{"thickness": 20}, {"thickness": 20, "angle": 90, "material": "C16"}, {"thickness": 20}]}
BARREL |= {"edge_beam.width": 140, "edge_beam.depth": 500, "edge_beam.material.E0": 12000, "tolerance": 0.2}
WOOD = {"length": 60, "embedment_stiffness": 1000, "embedment_capacity": 120}
WOOD |= {"withdrawal_stiffness": 200, "withdrawal_capacity": 90}
SCREW = {"diameter": 8, "core_diameter": 5.2, "yield_moment": 20000, "members": [WOOD, WOOD]}
PLATE = {"thickness": 6, "width": 100, "embedment": 60, "gap": 40, "bearing_thickness": 80, "bearing_strength": 43}
WALL = {"panels": 2, "panel_width": 600, "height": 2500, "layers": "40/20/40", "connectors": 3, "line_load": 1.3}
WALL |= {"backbone": [[1.2, 27.6e3], [6, 62e3]], "base_stiffness": 20, "hold_down_stiffness": 50e3, "drift": 25}


@exported("notch", NOTCH | {"axial_force": "20kN", "taper": 1, "grain": -10}, NOTCH | {"shear": -5e4, "moment": -15e6})
@exported("hole", BEAM | {"diameter": 180, "shear": 1e5, "support_distance": 900, "crack_angle": 45, "offset": 80})
@exported("end-bearing", BEAM | {"loaded_depth": 200, "force": 3e5})
def fracture(detail, model):
    crack = model.cases.main.cracks.crack
    yield detail.J, crack.tips[0].J
    yield from ((detail[key], crack[key]) for key in ("load_factor", "mode2_share", "GI_mean", "GII_mean"))


@exported("roof-beam", PITCHED | {"apex_rods.diameter": 16, "apex_rods.spacing": 500})
def roof_beam(detail, model):
    yield detail.apex_sigma_0, model.cases.main.probes.midspan.grain_stress.sigma_0
    yield detail.apex_rods.forces[0], model.cases.main.rods.apex_1.force_max


@exported("split-beam", PITCHED | {"zone": 3000, "joint_stiffness": 100, "apex_stiffness": 10, "apex_zone": 8000})
def split_beam(detail, model):
    yield detail.axial_force, model.cases.main.cuts.lower_part.N
    yield detail.slip_max, model.cases.main.joints.crack.slip_max


@exported("cracked-section", SECTION | {"crack_mouth": 0}, SECTION | {"crack_mouth": 3})
def cracked_section(detail, model):
    assert not [warning for warning in model.warnings if warning.startswith("mesh")]
    yield detail.torsion_constant, model.section.torsion_constant
    yield detail.shear_area, model.section.shear_area_y
    yield detail.tau_centre, model.cases.main.probes.centre.from_shear.tau


@exported("restrained-shrinkage", BLOCK | {"relaxation": 0.5, "tolerance": 0.05})
def restrained_shrinkage(detail, model):
    yield detail.rod_force, model.cases.relaxed.rods.rod1.force_middle
    yield detail.sigma_90_peak, model.cases.relaxed.lines.peak.mean.grain_stress.sigma_90


@exported("drying", DRYING | {"days": 90, "diffusivity.base": 10, "mesh_size": 2})
def drying(detail, model):
    yield detail.moisture_mean, model.moisture.mean
    yield detail.moisture_centre, model.moisture.probes["70 mm"]


@exported("barrel", BARREL)
def barrel(detail, model):
    yield detail.edge_deflection, -model.cases.characteristic.probes.edge.u[2]
    yield detail.checks.wall.utilisation, model.cases.design.utilisation.panel.value


@exported("clt-panel", {"span": 4500, "layers": [30] * 5, "material": "C24", "load": 0.004, "added_mass": 50})
def clt_panel(detail, model):
    yield detail.deflection, -model.cases.characteristic.probes.centre.u[2]
    yield detail.frequency, model.frequencies[0]
    yield detail.utilisation, model.cases.design.utilisation.panel.value


@exported("lvl-key", {"thickness": 40, "embedment": 80, "bearing_thickness": 80, "mesh_size": 20, "step": 2, "slip": 6})
def lvl_key(detail, model):
    yield detail.curve.force, np.array(model.cases.main.history.reactions.foot.force)[:, 1]


@exported("screw", SCREW | {"slip": 8, "mesh_size": 2})
def screw(detail, model):
    pull, shear, _ = np.array(model.cases.main.history.reactions.member1.force).T
    yield detail.curve.shear, shear
    yield detail.axial_force, -pull[-1]


@exported("steel-plate", PLATE | {"slip": [8, 6], "friction": 0.3, "steel.E": "210 GPa", "mesh_size": 2})
def steel_plate(detail, model):
    yield detail.curve.force, np.array(model.cases.main.history.reactions.middle.force)[:, 1]


@exported("shear-wall", WALL | {"mesh_size": 300})
def shear_wall(detail, model):
    yield detail.force, model.cases.main.reactions.head.force[0]


@pytest.mark.parametrize(("command", "flags", "pairs"), TRIALS, ids=[command for command, *_ in TRIALS])
def test_the_exported_model_gives_the_same_numbers(command, flags, pairs, tmp_path, capsys):
    def run(*words):
        code, printed = main([*words, "--json"]), capsys.readouterr()
        assert code == 0, printed.err
        return Record(json.loads(printed.out))

    typed = {key: value if isinstance(value, str) else json.dumps(value) for key, value in flags.items()}
    detail = run(command, *(f"--{key.replace('_', '-')}={text}" for key, text in typed.items()), f"--export={tmp_path}")
    model = run("run", str(tmp_path / "model.toml"))
    assert model.unknowns == detail.unknowns
    ours, theirs = (np.hstack(values) for values in zip(*pairs(detail, model), strict=True))
    assert theirs == pytest.approx(ours, rel=1e-8, abs=1e-6)


def test_every_detail_with_a_model_is_tried():
    assert {command for command, *_ in TRIALS} == set(DETAILS) - set(CLOSED_FORMS)


@pytest.mark.parametrize("command", CLOSED_FORMS)
def test_a_detail_of_closed_forms_has_nothing_to_export(command, tmp_path):
    with pytest.raises(InputError, match="no model"):
        DETAILS[command].load().parse(CLOSED_FORMS[command]).solve().export(tmp_path)
