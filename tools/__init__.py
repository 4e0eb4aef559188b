"""Scripts that keep the project itself in order. They are not installed."""
