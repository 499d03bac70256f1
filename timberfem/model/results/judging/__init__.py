"""Utilisation, and the doubts about a result that become warnings."""
