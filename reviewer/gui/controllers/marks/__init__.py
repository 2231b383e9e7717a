"""Marks that others made: importing them, their wording, and the list of notes."""
