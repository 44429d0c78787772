"""What each job of the workflow does: read its inputs, call the science, write its outputs."""
