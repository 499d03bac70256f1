"""Stiffness, deflection, stresses and frequency of a CLT panel."""
