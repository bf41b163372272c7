"""Built-in data, file readers and generators."""
