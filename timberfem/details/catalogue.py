"""The details by name. Looking at the list loads none of them."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from timberfem.details.detail import Detail


class Entry(NamedTuple):
    module: str
    class_name: str
    purpose: str

    def load(self) -> "type[Detail]":
        return getattr(import_module(f"timberfem.details.{self.module}"), self.class_name)


DETAILS = {
    "notch": Entry("notch", "Notch", "The failure load of a notched beam."),
}
