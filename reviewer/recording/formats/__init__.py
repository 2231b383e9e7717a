"""One reader for each file format. Each exposes `open_file`."""
