"""The public API. Heavy stages are imported where they are used, so that reads start fast."""
