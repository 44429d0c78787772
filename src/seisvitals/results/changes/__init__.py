"""How a day differs from its earlier version: why it is redone, and what that changed."""
