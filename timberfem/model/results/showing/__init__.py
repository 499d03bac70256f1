"""How results are shown: as text, fields and pictures."""
