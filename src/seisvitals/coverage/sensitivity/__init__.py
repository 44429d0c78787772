"""The smallest magnitude that the network is sure to record, from a catalogue (Wesseloo)."""
