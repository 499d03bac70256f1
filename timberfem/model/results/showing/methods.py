"""What the report of a model says of its method and its mesh error."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from timberfem.model.model import Model

_RECOVERY = (
    "Zienkiewicz, O. C. and Zhu, J. Z. (1992). The superconvergent patch recovery and a posteriori error estimates. "
    "International Journal for Numerical Methods in Engineering 33."
)
_BATHE = "Bathe, K.-J. (1996). Finite Element Procedures. Prentice Hall."
_ANALYSES = {
    "linear": "The analysis is linear elastic, with small displacements.",
    "nonlinear": "Equilibrium is followed step by step with Newton's method; a step that fails is cut.",
    "buckling": "The buckling factors are eigenvalues of the perfect, elastic structure, and so upper bounds.",
    "modal": "The frequencies are those of the undamped, elastic structure with its consistent mass.",
    "creep": "Creep follows chains of Kelvin elements, integrated over time with control of the step's error.",
    "moisture": "Moisture diffuses after Fick's law, integrated over time. The stresses that it causes are elastic.",
    "section": "Shear and torsion follow from the warping of the cross-section, after Saint-Venant.",
}


def method_of(model: "Model") -> tuple[list[str], list[str]]:
    """Paragraphs and sources."""
    kinds = sorted({section.type.replace("_", " ") for section in model.sections})
    sentences = [f"Finite elements after Bathe (1996): {', '.join(kinds)}.", _ANALYSES[model.analysis.type]]
    sources = [_BATHE]
    if set(kinds) - {"beam", "bar"}:
        sentences.append(
            "Stresses are recovered to the nodes after Zienkiewicz and Zhu (1992), and never averaged across "
            "materials. At a sharp corner, a crack tip or a point load they have no finite value."
        )
        sources.append(_RECOVERY)
    if model.contacts:
        sentences.append("Contact and Coulomb friction are met with multipliers, after Alart and Curnier (1991).")
        sources.append(
            "Alart, P. and Curnier, A. (1991). A mixed formulation for frictional contact problems prone to Newton "
            "like solution methods. Computer Methods in Applied Mechanics and Engineering 92."
        )
    return [" ".join(sentences)], sources


def mesh_statement(results: Mapping[str, Any]) -> str:
    if "section" in results:
        error = max(results["section"].error_estimates.values())
        return f"The torsion constant and the shear areas have an estimated error of {100 * error:.2g} % or less."
    return (
        f"The mesh is the user's own, with {results['unknowns']} unknowns, and its error was not estimated. "
        "Solve again with cells of half the size to see it."
    )
