"""The saved review on the disk."""
