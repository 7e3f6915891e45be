"""Fits what chooses a tempo, and what tells whether there is a pulse to tap."""
