"""Footfall's exceptions. Each message names the cause and, where there is one, the way out."""


class FootfallError(Exception):
    """Anything that Footfall refuses or cannot do."""

    def __init__(self, message: str, plainly: str = "") -> None:
        """`plainly` is the same for the clinic's page, if the message names an option or a path."""
        super().__init__(message)
        self.plainly = plainly or message


class InputError(FootfallError):
    """A recording or an option cannot be used as it is."""


class WhoseHubError(InputError):
    """Several hubs walked as one site, and only a person can say which of them was worn."""

    def __init__(self, message: str, site: str = "", hubs: tuple[str, ...] = ()) -> None:
        super().__init__(message, f"several hubs walked as the {site.replace('_', ' ')}")
        self.site, self.hubs = site, hubs


class OutputError(FootfallError):
    """Results or a capture cannot be written."""


class LinkError(FootfallError):
    """A hub cannot be reached, and trying again will not help."""
