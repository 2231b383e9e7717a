"""One recording from many files."""
