"""The command line: a thin front over the public API, one file a command."""
