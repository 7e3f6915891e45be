"""Where a lead voice sings, and at what pitch, whatever accompanies it."""
