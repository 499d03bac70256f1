"""Timings of timberfem beside other programs. Any module here with a `benchmark` is found."""
