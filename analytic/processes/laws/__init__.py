"""The laws of clocks and sojourns, and races between them."""
