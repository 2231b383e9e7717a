"""Fitting and scoring the classifiers that a study compares."""
