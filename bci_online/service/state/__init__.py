"""What the user has chosen, whose it is, and the one function that changes it."""
