"""What acts on a structure: loads, free strains and masses."""
