"""Events: which activations belong together, and which sensors should have seen them."""
