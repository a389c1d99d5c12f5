"""The keyword arguments that the package's functions share."""

from typing import Literal, TypedDict

from ._core import Profile

Effort = Literal["fast", "medium", "normal", "best"]


class EncodeSettings(TypedDict, total=False):
    """How to encode."""

    effort: Effort
    """How hard to try; "normal" by default."""
    layout: str
    """The shape of the content, as on the command line: "auto", "i16x2", "rgb8:640", ..."""
    format: Literal[1, 2]
    """The format to write; 2 by default."""
    check: Literal["periodic", "flush"]
    """Where checksums stand: about every 16 KiB, or also at every flush."""
    memory: int
    """The memory class in bytes; 2 MiB by default."""
    profile: Profile | None


class DecodeSettings(TypedDict, total=False):
    """What to accept."""

    memlimit: int | None
    """The largest memory class, in bytes; 16 MiB by default."""
    max_output: int | None
    """The most bytes to hand out. Set it for input that you do not trust."""
    verified: bool
    """Holds content back until its checksum has passed."""
    may_end_at_flush: bool
    """Accepts input that ends at a flush, as when a peer hangs up between messages."""
    profile: Profile | None
