"""Fits the model of `singing`."""
