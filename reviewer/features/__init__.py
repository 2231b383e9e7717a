"""Signal processing that several recipes, or the trends, share."""
