"""What several sensors saw: activations, the events that they form, and their places."""
