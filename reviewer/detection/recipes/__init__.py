"""One module a method. Each exposes `RECIPE`."""
