"""Makes places of a programme's own table, and asks about whatever it could misread."""
