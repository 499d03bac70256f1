"""What a user describes, its file, and the results of solving it."""
