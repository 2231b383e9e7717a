"""The synthetic recording that the demo opens."""
