"""The share of shear that rods take."""
