"""The channel is known for free."""

from darisa.validation import Settings


class Options(Settings):
    pass
