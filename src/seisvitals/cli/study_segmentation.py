"""`seisvitals study segmentation`."""


def segmentation() -> None:
    raise NotImplementedError
