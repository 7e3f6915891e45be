"""The byte layout of audio files: chunks, pages, and the tags around a stream."""
