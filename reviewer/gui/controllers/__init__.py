"""What the commands do: each controller joins one concern to the widgets that show it."""
