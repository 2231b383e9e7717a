"""Reading other people's marks."""
