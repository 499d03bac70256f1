"""The kind of analysis, and its options."""

from typing import Literal

from timberfem.inputs.definition import Input


class Analysis(Input):
    """What to solve for."""

    type: Literal["linear"] = "linear"


AnyAnalysis = Analysis
