"""Running, choosing and teaching the models."""
