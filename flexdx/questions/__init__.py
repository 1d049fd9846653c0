"""The pages of the four companion models."""
