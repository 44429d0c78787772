"""A first look at a user's archive, and the files to start from."""
