"""`seisvitals study tuning`."""


def tuning() -> None:
    raise NotImplementedError
