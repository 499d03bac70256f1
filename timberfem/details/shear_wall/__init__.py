"""A wall of CLT panels with joints, pushed over or cycled."""
