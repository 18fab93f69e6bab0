"""What is done with a formula once it is found."""
