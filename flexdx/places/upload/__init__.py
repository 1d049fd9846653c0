"""From a programme's own table to places: what each column and row is, and what is in check."""
