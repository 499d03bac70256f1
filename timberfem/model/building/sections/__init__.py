"""From sections and materials to zones of cells."""
