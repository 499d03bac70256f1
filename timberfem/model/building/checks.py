"""The strengths with which each load case is checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from timberfem.errors import InputError
from timberfem.inputs.notes import Notes
from timberfem.materials import code_factors
from timberfem.materials.constants import Constants
from timberfem.model.parts.checks import StrengthBasis, Utilisation

if TYPE_CHECKING:
    from timberfem.model.model import Model


@dataclass(frozen=True)
class Check:
    """How the stresses of one case are judged."""

    options: Utilisation
    basis: StrengthBasis
    k_mod: float | None
    factors: Mapping[str, float] | None = None  # on the cases, each over its own k_mod, if that is what is judged

    def strength(self, constants: Constants, key: str) -> float:
        value = constants.need(key, "the utilisation")
        if self.basis == "mean" and not constants.given(key):
            raise InputError(
                f"strength_basis is 'mean', but the strengths of a grade are characteristic: give {constants.label} "
                f"its mean {key}"
            )
        if self.k_mod is not None:
            if constants.product is None:
                raise InputError(f"{constants.label} needs a grade or `product` for the partial factor")
            value *= self.k_mod / code_factors.gamma_M(product=constants.product, annex=self.options.annex)
        return value * (self.options.k_cr if key == "f_v" else 1)


def checks_of(model: "Model", notes: Notes) -> Mapping[str, Check]:
    """For each case and combination; none if the model asks for no utilisation."""
    if model.utilisation is None and model.strength_basis is None and model.service_class is None:
        return {}
    options = model.utilisation or Utilisation()
    basis = model.strength_basis or ("characteristic" if model.service_class is None else "design")
    if model.strength_basis is None:
        reason = "default" if model.service_class is None else "default with a service class"
        notes.assume("strength_basis", basis, "", reason)
    if "tsai_wu" in (options.criteria or ()) and "interaction" not in options.model_fields_set:
        notes.assume("utilisation.interaction", options.interaction, "", "default: no term in sigma_0 sigma_90")
    if basis == "design" and "k_cr" not in options.model_fields_set:
        notes.assume("utilisation.k_cr", 1.0, "", "default: the timber counts as uncracked")
    if basis == "design" and "annex" not in options.model_fields_set:
        notes.assume("utilisation.annex", options.annex, "", "default: the recommended partial factors")
    if basis != "mean" and "regression" in (options.criteria or ()):
        notes.warn("the criterion `regression` fits the mean of tests, and is no design rule")
    checks = {name: Check(options, basis, None) for name in [*model._case_names, *model.combinations]}
    for name in checks if basis == "design" else ():
        if name in model.cases or name not in model.combinations:
            checks[name] = Check(options, basis, _k_mod(model, name))
            continue
        factors = {case: factor for case, factor in model.combinations[name].items() if factor}
        k_mods = {case: _k_mod(model, case) for case in factors or model.combinations[name]}
        if options.k_mod_rule == "each" and factors:
            checks[name] = Check(options, basis, 1.0, {case: factors[case] / k_mods[case] for case in factors})
        else:  # EN 1995-1-1, 3.1.3
            checks[name] = Check(options, basis, max(k_mods.values()))
    return checks


def _k_mod(model: "Model", name: str) -> float:
    if model.service_class is None and all(case.k_mod is None for case in model.cases.values()):
        raise InputError("strength_basis is 'design', which needs service_class")
    if name not in model.cases:
        raise InputError(f"design strengths need the duration of each load case: give it under [cases.{name}]")
    case = model.cases[name]
    if case.duration is None:
        assert case.k_mod is not None
        return case.k_mod
    if model.service_class is None:
        raise InputError("strength_basis is 'design', which needs service_class")
    return code_factors.k_mod(service_class=model.service_class, duration=case.duration)
