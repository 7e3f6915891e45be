"""Performances of one piece: matching, alignment and expressive timing."""
