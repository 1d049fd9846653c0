"""What a request may hold: the setting, parameters, tests and strategies."""
