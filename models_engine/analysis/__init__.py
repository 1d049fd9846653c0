"""Sampling, sensitivity and decision methods that serve any model."""
