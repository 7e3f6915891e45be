"""Listeners' ratings, and how the scores compare with them."""
