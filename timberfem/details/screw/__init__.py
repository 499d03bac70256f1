"""The load-slip curve of a laterally loaded screw."""
