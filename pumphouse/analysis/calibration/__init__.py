"""Fitting the pumps to their measurements."""
