"""A beam that has split along the grain and is held by rods."""
