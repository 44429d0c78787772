"""Where the next sensors should go (Errington 2006)."""
