"""Shear and torsion of a beam with side cracks."""
