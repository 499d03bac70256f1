"""The load at which a beam splits from a hole."""
