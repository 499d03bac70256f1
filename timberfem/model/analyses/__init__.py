"""One module per type of analysis, each with `solve(model) -> Results`."""
