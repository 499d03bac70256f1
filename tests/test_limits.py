import math
import os
import sys

import pytest

import timberfem as tf
from tests.support import plane_model, rectangle
from timberfem import limits
from timberfem.details.catalogue import DETAILS
from timberfem.details.hole.model import HoleModel
from timberfem.meshes import generation

BEAM = {"width": 160, "depth": 600}
ROOF = {"shape": "straight", "span": 18000, "width": 180, "support_depth": 1050, "line_load": 15}
PLATE = {"thickness": 6, "width": 100, "embedment": 60, "gap": 40, "bearing_thickness": 80, "bearing_strength": 43}
SCREW = {"diameter": 8, "core_diameter": 5.2, "yield_moment": 2e4, "members": [{"length": 60, "material": "C24"}] * 2}
WALL = {"panels": 1, "panel_width": 600, "height": 2500, "layers": "40/20/40", "base_stiffness": 20}
EVENLY_MESHED = {
    "roof-beam": ROOF,
    "split-beam": ROOF | {"joint_stiffness": 50},
    "barrel": {"radius": 1360, "half_angle": 40, "span": 3000, "thickness": 20, "dead_load": 1e-3},
    "clt-panel": {"span": 5000, "layers": [40, 20, 40], "load": 2e-3},
    "lvl-key": {"thickness": 40, "embedment": 80, "bearing_thickness": 80, "spacing": 440},
    "screw": SCREW | {"slip": 5},
    "steel-plate": PLATE | {"slip": 5},
    "shear-wall": WALL | {"hold_down_stiffness": 5e4, "drift": 10},
    "notch": BEAM | {"net_depth": 420, "shear": 5e4, "support_distance": 300},
}
CLIMATE = [(day, 10 + day % 2) for day in range(99)]


def pulled(analysis):
    parts = {"supports": [tf.Support(on="left", ux=0, uy=0)], "loads": [tf.Load(on="right", force=(1, 0))]}
    return plane_model(rectangle(), tf.Material(grade="C24"), analysis=analysis, **parts)


def test_a_limit_says_how_to_raise_it(monkeypatch):
    limits.NODES.check(20_000_000, "a.msh has")
    with pytest.raises(tf.InputError, match=r"a\.msh has 20,000,001 nodes, .* 20,000,000\. .*TIMBERFEM_MAX_NODES"):
        limits.NODES.check(20_000_001, "a.msh has")
    monkeypatch.setenv("TIMBERFEM_MAX_NODES", "3e7")
    limits.NODES.check(30_000_000, "a.msh has")


@pytest.mark.parametrize("count", [1e20, 10**400, math.inf, math.nan])
def test_any_count_gets_a_short_message(count):
    with pytest.raises(tf.InputError, match=r"^it has \S{1,10} steps"):
        limits.STEPS.check(count, "it has")


@pytest.mark.parametrize("text", ["many", "0", "-5", "inf", "nan"])
def test_a_faulty_setting_is_named(monkeypatch, text):
    monkeypatch.setenv("TIMBERFEM_MAX_ROWS", text)
    with pytest.raises(tf.InputError, match=f"TIMBERFEM_MAX_ROWS is '{text}'"):
        limits.ROWS.check(1, "it has")


def test_memory_that_no_machine_has_is_refused_unless_the_user_insists(monkeypatch):
    with pytest.raises(tf.InputError, match=r"the factor needs about 100,000\.00 GB .*TIMBERFEM_MAX_MEMORY"):
        limits.check_memory(1e14, "the factor")
    monkeypatch.setenv("TIMBERFEM_MAX_MEMORY", "1e14")
    limits.check_memory(1e14, "the factor")


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such files")
@pytest.mark.parametrize(
    ("group", "files", "available"),
    [
        ("0::/", {}, 1024 * 9_000_000),
        (
            "0::/job/step",
            {
                "job/step/memory.max": "max",
                "job/memory.max": 5000,
                "job/memory.current": 3000,
                "job/memory.stat": "anon 2000\ninactive_file 700\nactive_file 300",
            },
            3000,
        ),
        (
            "4:memory:/docker/1",
            {
                "memory/memory.limit_in_bytes": 5000,
                "memory/memory.usage_in_bytes": 3000,
                "memory/memory.stat": "total_inactive_file 700",
            },
            2700,
        ),
    ],
)
def test_the_available_memory_is_the_least_that_machine_and_container_leave(
    tmp_path, monkeypatch, group, files, available
):
    for name, text in (
        files | {"meminfo": "MemAvailable: 8000000 kB\nSwapFree: 1000000 kB", "self/cgroup": group}
    ).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(limits, "_PROC", tmp_path)
    monkeypatch.setattr(limits, "_CGROUPS", tmp_path)
    assert limits.available_memory() == available


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces it")
def test_ulimit_counts():
    import resource

    import psutil

    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 200_000_000, before[1]))
    try:
        available = limits.available_memory()
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
    assert available == pytest.approx(2e8, rel=0.1)


@pytest.mark.parametrize("name", EVENLY_MESHED)
def test_a_mesh_size_that_would_make_billions_of_nodes_is_refused_before_meshing(name, monkeypatch):
    monkeypatch.setattr(generation, "_load_gmsh", lambda: pytest.fail("gmsh was started"))
    with pytest.raises(tf.InputError, match="mesh_size"):
        DETAILS[name].load()(**EVENLY_MESHED[name], mesh_size=1e-12).solve()


def test_a_grid_within_the_limit_is_refused_if_it_could_not_be_solved(monkeypatch):
    monkeypatch.setenv("TIMBERFEM_MAX_MEMORY", "1e9")
    with pytest.raises(tf.InputError, match="a model of 4,000,000 nodes or more needs"):
        generation.mesh_grid([range(1001)], [range(1001)], {"body": [(0, 0)]}, {})


@pytest.mark.parametrize(
    "analysis",
    [
        {"type": "nonlinear", "step": 1e-9, "max_steps": 10**10},
        {"type": "creep", "days": 99, "factors": {"main": CLIMATE}, "laws": {"material": {"k_def": 0.6, "time": 9}}},
        {"type": "moisture", "days": 99, "initial_moisture": 12, "surfaces": [{"equilibrium_moisture": CLIMATE}]},
    ],
)
def test_too_many_steps_are_refused(analysis, monkeypatch):
    monkeypatch.setenv("TIMBERFEM_MAX_STEPS", "50")
    with pytest.raises(tf.InputError, match="TIMBERFEM_MAX_STEPS"):
        pulled(analysis).solve()


def test_steps_that_could_not_be_kept_are_refused(monkeypatch):
    monkeypatch.setenv("TIMBERFEM_MAX_MEMORY", "1e7")
    with pytest.raises(tf.InputError, match="keeping 20,000 steps needs"):
        pulled({"type": "nonlinear", "step": 5e-5}).solve()


def test_a_step_far_longer_than_the_history_is_one_step():
    assert pulled({"type": "nonlinear", "step": 1e12}).solve().cases.main.history.factor == (0, 1)


def test_a_free_mesh_is_refused_before_meshing_too(monkeypatch):
    monkeypatch.setattr(generation, "_load_gmsh", lambda: pytest.fail("gmsh was started"))
    hole = HoleModel(160, 600, 180, 180, 90, 0, 40, 45, tf.Material(grade="GL24h"), {}, "total", None)
    with pytest.raises(tf.InputError, match="mesh_size"):
        hole.model(1e-9)
