"""Reads typed numbers, uploaded tables and JSON. Nothing here imports Django."""
