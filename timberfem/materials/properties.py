"""The names of the material properties, with their units and meanings."""

from typing import Literal, NamedTuple, get_args

Product = Literal["solid", "glulam", "LVL"]
PRODUCTS: tuple[Product, ...] = get_args(Product)


class Property(NamedTuple):
    unit: str
    meaning: str


PROPERTIES = {
    "E": Property("MPa", "modulus of an isotropic material"),
    "E0": Property("MPa", "mean modulus along the grain"),
    "E90": Property("MPa", "mean modulus across the grain"),
    "G": Property("MPa", "mean shear modulus along the grain"),
    "G_rolling": Property("MPa", "mean rolling shear modulus"),
    "nu": Property("", "major Poisson's ratio"),
    "nu_cross": Property("", "Poisson's ratio between the two directions across the grain"),
    "density": Property("kg/m³", "mean density"),
    "GIc": Property("N/mm", "fracture energy in opening, mode I"),
    "GIIc": Property("N/mm", "fracture energy in sliding, mode II"),
    "f_m": Property("MPa", "bending strength"),
    "f_t0": Property("MPa", "tensile strength along the grain"),
    "f_t90": Property("MPa", "tensile strength across the grain"),
    "f_c0": Property("MPa", "compressive strength along the grain"),
    "f_c90": Property("MPa", "compressive strength across the grain"),
    "f_v": Property("MPa", "shear strength"),
    "f_r": Property("MPa", "rolling shear strength"),
    "shrinkage_0": Property("", "strain along the grain per point of moisture"),
    "shrinkage_90": Property("", "strain across the grain per point of moisture"),
    # Only grades have the rest.
    "rho_k": Property("kg/m³", "characteristic density"),
    "E0_05": Property("MPa", "5 % modulus along the grain"),
    "E90_05": Property("MPa", "5 % modulus across the grain"),
    "G_05": Property("MPa", "5 % shear modulus along the grain"),
    "G_rolling_05": Property("MPa", "5 % rolling shear modulus"),
    "E90_flat": Property("MPa", "mean modulus through the veneers"),
    "E90_bending": Property("MPa", "mean modulus in flatwise bending across the grain"),
    "G_flat": Property("MPa", "mean shear modulus, flatwise"),
    "G_flat_05": Property("MPa", "5 % shear modulus, flatwise"),
    "f_m_flat": Property("MPa", "bending strength, flatwise"),
    "f_m90_flat": Property("MPa", "bending strength across the grain, flatwise"),
    "f_c90_flat": Property("MPa", "compressive strength through the veneers"),
    "f_v_flat": Property("MPa", "shear strength, flatwise"),
    "f_c0_class1": Property("MPa", "compressive strength along the grain in service class 1"),
    "f_c90_class1": Property("MPa", "compressive strength across the grain in service class 1"),
    "shrinkage_90_flat": Property("", "strain through the veneers per point of moisture"),
    "size_exponent": Property("", "exponent of the size effect in bending"),
    "size_exponent_shear": Property("", "exponent of the size effect in shear"),
}
