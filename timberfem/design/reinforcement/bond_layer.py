"""Internal. The bond of a rod in a plane model, from its glue line and from the timber that the model cannot see."""

import math


def layer_bond(*, diameter: float, thickness: float, shear_modulus: float) -> float:
    """In N/mm per mm of rod, of a tube in shear around it: 2 pi G / ln(r_2 / r_1)."""
    return 2 * math.pi * shear_modulus / math.log1p(2 * thickness / diameter)


def spreading_flexibility(*, diameter: float, width: float, G: float, G_rolling: float) -> float:
    """How far a rod square to the grain moves beyond the mean of the `width` around it, per force and length.

    This is antiplane shear. Stretching the axes makes the timber isotropic with the modulus sqrt(G G_rolling), and the
    hole an ellipse that acts like a circle of its mean radius r. The mirror images of a line load in the two faces of a
    strip of width b then give ln(b / (2 pi r)) / (2 pi G).
    """
    stretch = (G / G_rolling) ** 0.25
    radius = diameter / 4 * (stretch + 1 / stretch)
    return max(math.log(width * stretch / (2 * math.pi * radius)), 0) / (2 * math.pi * math.sqrt(G * G_rolling))
