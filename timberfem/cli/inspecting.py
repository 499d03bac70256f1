"""Commands that show what a mesh or a grade holds."""

from pathlib import Path

from timberfem.cli.options import Json, print_json
from timberfem.output.text import bullets, section, table

_KINDS = ("points", "curve", "surface", "volume")


def mesh(file: Path, /, *, json: Json = False) -> None:
    """Say what a mesh holds, and what was repaired in reading it.

    Parameters
    ----------
    file
        A mesh from gmsh, Abaqus or CalculiX, or in the format MED, Nastran, VTK or VTU.
    """
    from timberfem.meshes.checking.checks import counted
    from timberfem.meshes.readers import read_mesh
    from timberfem.meshes.summary import mesh_summary

    summary = mesh_summary(read_mesh(file))
    if json:
        print_json(summary)
        return
    spans = zip("xyz", summary["bounds"]["min"], summary["bounds"]["max"], strict=True)
    facts = [
        ("nodes", str(summary["nodes"])),
        ("cells", ", ".join(f"{count} {name}" for name, count in summary["cells"].items())),
        ("area", f"{summary['area']:.10g} mm²"),
        *([("volume", f"{summary['volume']:.10g} mm³")] if summary["volume"] else []),
        ("extent", ", ".join(f"{axis} {low:.6g} to {high:.6g}" for axis, low, high in spans) + " mm"),
    ]
    groups = [
        (name, _KINDS[group["dimension"]], counted(group["cells"], "cell"), counted(group["nodes"], "node"))
        for name, group in summary["groups"].items()
    ]
    lines = [str(file), *table(facts), *section("Groups", table(groups) or ["  none; select by position"])]
    lines += section("Repairs", bullets(summary["repairs"])) + section("Warnings", bullets(summary["warnings"]))
    print("\n".join(lines))


def materials(grade: str | None = None, /, *, json: Json = False) -> None:
    """List the grades, or show the values of one.

    Parameters
    ----------
    grade
        A name such as C24 or GL24h.
    """
    from timberfem.materials.grades import all_grades, find_grade

    if grade is None:
        if json:
            print_json({"grades": {known.name: known.as_dict() for known in all_grades()}})
        else:
            print(
                "\n".join(table([(known.name, known.description, known.edition) for known in all_grades()], indent=0))
            )
        return
    found = find_grade(grade)
    if json:
        print_json(found.as_dict())
        return
    rows = []
    for key, entry in found.values.items():
        remarks = [entry.meaning, entry.remark, "" if entry.status == "compared" else entry.status]
        rows.append((key, f"{entry.value:g} {entry.unit}", "; ".join(filter(None, remarks))))
    title = f"{found.name}: {found.description}, {found.edition}"
    print("\n".join([title, *table(rows), *section("Notes", bullets(found.notes))]))
