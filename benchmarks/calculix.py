"""Decks for CalculiX. The whole run of `ccx` is timed, but not the writing of its deck."""

import subprocess
import tempfile
from pathlib import Path


def mesh_lines(points, cells, cell_type, node_sets):
    """The nodes that the cells use, the cells as the set CELLS, and sets of nodes. All come counted from 0."""
    lines = ["*NODE", *("{},{:.12g},{:.12g},{:.12g}".format(row + 1, *points[row]) for row in sorted(set(cells.flat)))]
    lines.append(f"*ELEMENT,TYPE={cell_type},ELSET=CELLS")
    for number, nodes in enumerate((cells + 1).tolist(), 1):
        entries = [str(entry) for entry in (number, *nodes)]
        lines.append(",\n".join(",".join(entries[start : start + 16]) for start in range(0, len(entries), 16)))
    for name, nodes in node_sets.items():
        lines += [f"*NSET,NSET={name}", *(str(node + 1) for node in nodes)]
    return lines


def calculix_answer(lines, component):
    """The function that runs a deck, whose step is still open, and gives a displacement of the node set ASKED."""
    folder = tempfile.TemporaryDirectory()
    Path(folder.name, "job.inp").write_text("\n".join([*lines, "*NODE PRINT,NSET=ASKED", "U", "*END STEP", ""]))

    def solve():
        with folder:
            subprocess.run(["ccx", "job"], cwd=folder.name, check=True, capture_output=True)  # on OMP_NUM_THREADS
            return float(Path(folder.name, "job.dat").read_text().split()[component - 3])

    return solve
