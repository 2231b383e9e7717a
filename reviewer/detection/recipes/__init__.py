"""One folder a method. Its `recipe` module exposes `RECIPE`."""
