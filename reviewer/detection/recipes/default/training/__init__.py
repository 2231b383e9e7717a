"""Training the default recipe. Detection imports nothing from here."""
