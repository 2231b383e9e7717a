"""Dialogs on finishing a review, and on its readers."""
