"""The results folder: its stores, its history, and what a new run changed."""
