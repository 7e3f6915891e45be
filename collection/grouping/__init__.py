"""Distances, neighbours, copies and the cluster tree."""
