"""Runs the strategies forward from the fitted epidemic."""
