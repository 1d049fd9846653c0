"""What varies, the runs on samples of it, and their summary."""
