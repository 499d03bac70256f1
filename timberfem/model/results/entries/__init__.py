"""The entries of a case's results, one kind to a module."""
