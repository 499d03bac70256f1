"""Find things in a mesh: groups, positions, points, lines, and faces that lie opposite."""
