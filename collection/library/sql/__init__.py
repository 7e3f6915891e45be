"""Users' own queries in the pages."""
