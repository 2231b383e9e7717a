"""One module for each way that labelled data lies on disk. Each exposes `find`."""
