"""What a process does up to a time t."""
