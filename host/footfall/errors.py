"""Footfall's exceptions. Each message names the cause and, where there is one, the way out."""


class FootfallError(Exception):
    """Anything that Footfall refuses or cannot do."""


class InputError(FootfallError):
    """A recording or an option cannot be used as it is."""


class OutputError(FootfallError):
    """Results or a capture cannot be written."""


class LinkError(FootfallError):
    """A hub cannot be reached, and trying again will not help."""
