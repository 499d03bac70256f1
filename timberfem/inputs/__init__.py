"""Units, the base of all input definitions, and reading text."""
