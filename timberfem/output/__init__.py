"""Result files, written from plain arrays and records."""
