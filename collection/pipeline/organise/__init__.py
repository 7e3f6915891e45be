"""The stages that work on the whole library, from copies to works."""
