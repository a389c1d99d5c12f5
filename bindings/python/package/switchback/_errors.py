"""The package's exceptions. A bad setting is a ValueError."""


class SwitchbackError(Exception):
    """A stream, packet or profile is damaged, or passes a limit."""


class TruncatedError(SwitchbackError, EOFError):
    """The input ended before its stream did."""
