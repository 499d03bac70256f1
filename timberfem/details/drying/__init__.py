"""The moisture across a beam's width over time."""
