"""Figures and the HTML study."""
