"""The pages of the diagnostics comparison."""
