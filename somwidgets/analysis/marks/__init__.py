"""What sets each of some groups of rows apart, in the user's own terms."""
