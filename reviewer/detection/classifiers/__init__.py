"""Fitting, storing and evaluating the classifiers that recipes share."""
