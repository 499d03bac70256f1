"""A finite-element engine for timber structures."""
