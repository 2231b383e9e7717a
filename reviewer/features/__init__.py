"""Signals to tables of windows."""
