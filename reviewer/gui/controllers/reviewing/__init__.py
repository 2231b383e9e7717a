"""Listing and deciding events."""
