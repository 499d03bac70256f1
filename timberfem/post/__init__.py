"""What follows from a solution: stresses, probes, fracture and error estimates."""
