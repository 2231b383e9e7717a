"""Dialogs about marks: importing them, confirming doubtful ones, and listing the notes."""
