"""A working mine: what `Mine(working=True)` adds to the simulator."""
