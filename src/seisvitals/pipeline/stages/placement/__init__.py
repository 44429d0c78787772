"""The placement branch. `study` runs it, and the others each read one of its inputs."""
