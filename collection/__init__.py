"""Index a music library into SQL."""
