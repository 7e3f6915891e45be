"""Tables, views, reads and writes. All SQL lives here."""
