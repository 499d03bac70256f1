"""What the design rules and the details build on. Not part of the public API."""
