"""The private tables, the public views, and the encoding of arrays."""
