"""Splitting under a load on a part of the end face."""
