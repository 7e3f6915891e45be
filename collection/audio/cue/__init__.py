"""Finds and parses the cue sheets that divide a file into tracks."""
