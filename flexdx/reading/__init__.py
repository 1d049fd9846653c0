"""The one place that reads what people type and upload. Nothing here imports Django."""
