"""Listeners' ratings: giving and importing them, and testing and fitting the scores on them."""
