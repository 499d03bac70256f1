"""Published and closed-form cases that the engine recomputes."""
