"""An evaluation's scores, as values, files and tables."""
