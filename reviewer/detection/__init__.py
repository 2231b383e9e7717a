"""Recipes, model files, and probabilities to events."""
