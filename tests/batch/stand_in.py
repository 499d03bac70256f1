"""A detail whose results are plain arithmetic, and which fails, waits or kills its process on request."""

import os
import time
from pathlib import Path
from typing import ClassVar, Literal

from timberfem.details.common.base import Detail, DetailResults
from timberfem.errors import IncompleteError
from timberfem.inputs.definition import Size
from timberfem.inputs.notes import Notes


class Square(Detail):
    _command: ClassVar[str] = "square"

    side: Size
    perimeter: Size | None = None
    fate: Literal["solve", "diverge", "crash", "divide", "overflow", "step"] = "solve"
    gate: str | None = (
        None  # the case writes its process's id and its parent's to GATE.reached, and waits until GATE exists
    )

    def solve(self):
        if self.gate:
            Path(f"{self.gate}.{os.getpid()}").write_text(f"{os.getpid()} {os.getppid()}")
            Path(f"{self.gate}.{os.getpid()}").replace(f"{self.gate}.reached")
            while not Path(self.gate).exists():
                time.sleep(0.01)
        if self.fate == "diverge":
            raise IncompleteError("no convergence at step 3")
        if self.fate == "crash":
            os._exit(7)
        os.write(1, b"a library that chatters\n")
        area = {"overflow": float("inf"), "step": 2.0 * (self.side > 5)}.get(self.fate, self.side**2)
        entries = {"area": area / (self.fate != "divide"), "perimeter": 4 * self.side}
        return DetailResults(self, entries | {"threads": os.environ["TIMBERFEM_THREADS"]}, Notes())

    def _summary(self, results):
        return []
