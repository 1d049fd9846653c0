"""The form for a comparison, and the parts that it shares with the form for districts."""
