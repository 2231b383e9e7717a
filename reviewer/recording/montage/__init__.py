"""Derivations, montages, display filters and pages."""
