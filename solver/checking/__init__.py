"""Finds the smallest case on which somebody else's cluster construction goes wrong."""
