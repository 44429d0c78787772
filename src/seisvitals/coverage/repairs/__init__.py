"""What each repair gives back to the mine, and the order in which to make them."""
