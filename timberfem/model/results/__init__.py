"""The results of a model, as records, text and files."""
