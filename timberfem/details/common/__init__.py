"""What several details share."""
