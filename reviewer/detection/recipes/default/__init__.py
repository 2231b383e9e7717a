"""The shipped detector, for any montage."""
