"""Whole folders: batch detection, its summary, and the worklist."""
