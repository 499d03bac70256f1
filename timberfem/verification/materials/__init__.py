"""Grades, code factors and the orthotropic law."""
