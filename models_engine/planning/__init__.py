"""Turns a finished comparison, of one place or of many, into a plan. It runs no model."""
