"""The failure load of a notched beam."""
