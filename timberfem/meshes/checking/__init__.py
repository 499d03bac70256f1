"""From raw arrays to a checked mesh: what is refused, mended or reported."""
