"""What parts or joins the bodies: cracks, joints, ties, springs, rods and contacts."""
