"""Contact joints between CLT panels, and walls of them."""
