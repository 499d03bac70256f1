"""Stresses and utilisation of a tapered, curved or cambered beam."""
