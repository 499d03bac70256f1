"""Laws with a state: from strain and history to stress and tangent."""
