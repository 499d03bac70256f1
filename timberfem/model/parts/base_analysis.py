"""What all analyses have."""

from typing import Any

from timberfem.inputs.definition import Input


class BaseAnalysis(Input):
    """Each type is solved by the module of its name in `model.analyses`."""

    type: str

    @property
    def _load_cases(self) -> tuple[str, ...]:
        """The load cases in which the analysis itself acts."""
        return ()

    def given(self) -> dict[str, Any]:
        return {"type": self.type} | super().given()
