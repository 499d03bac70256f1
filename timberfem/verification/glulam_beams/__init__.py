"""Glulam beams: their shapes, reinforcement, cracks and shrinkage."""
