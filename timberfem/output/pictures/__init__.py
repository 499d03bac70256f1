"""Pictures of results: what they show as plain data, and the code that draws it."""
