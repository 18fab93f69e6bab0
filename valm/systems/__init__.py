"""Systems composed of named components."""
