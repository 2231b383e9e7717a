"""Decisions, undo, the saved review and its summary."""
