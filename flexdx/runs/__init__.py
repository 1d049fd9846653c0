"""A run and its life: queue, claim, progress, cancel, recover. Also the HTTP API."""
