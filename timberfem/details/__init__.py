"""Ready-made details."""
