"""The `valm` command."""
