"""`seisvitals segment`."""


def segment() -> None:
    """Print the start and the end of each event in a waveform file."""
    raise NotImplementedError
