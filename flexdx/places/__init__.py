"""WHO’s country estimates, and spreadsheets of places."""
