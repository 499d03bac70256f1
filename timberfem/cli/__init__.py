"""The timberfem command."""
