"""The exceptions of timberfem. Each message names what is wrong, where, and what to do."""

from typing import Any


class TimberfemError(Exception):
    """Base of every error that timberfem raises on purpose."""

    exit_code = 1


class InputError(TimberfemError):
    """A value, file, mesh or model is wrong, or cannot be understood in only one way."""

    exit_code = 2


class MeshError(InputError):
    """A mesh cannot be read or used."""


class MechanismError(InputError):
    """A model, or a part of it, can move without resistance."""


class SolutionError(TimberfemError):
    """The input is valid, but no trustworthy solution was found."""


class RangeWarning(UserWarning):
    """A design rule was evaluated outside the range that it was made for."""


class IncompleteError(SolutionError):
    """A nonlinear analysis could not go on. `results` holds the steps that converged."""

    def __init__(self, message: str, results: Any = None) -> None:
        super().__init__(message)
        self.results = results
