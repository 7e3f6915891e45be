"""What a run and the curating commands store, with the reads that they need to do so."""
