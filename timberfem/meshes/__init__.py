"""The mesh, its geometry and topology, readers, checks and generators."""
