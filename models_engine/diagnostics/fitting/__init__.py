"""Fits the model to a setting, and bends it to follow a trend."""
