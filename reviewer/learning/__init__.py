"""Labelled folders, training and scoring."""
