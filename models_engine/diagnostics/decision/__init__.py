"""Reads a finished comparison for a decision. Nothing here runs the model again."""
