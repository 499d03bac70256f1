"""From the definitions and the mesh to blocks, constraints and actions."""
