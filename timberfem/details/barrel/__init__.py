"""A barrel roof as a shell."""
