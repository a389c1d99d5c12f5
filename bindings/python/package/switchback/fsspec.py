"""Importing this registers the compression "switchback", and the extension .swb, with fsspec."""

from fsspec.compression import register_compression

from ._file import SwitchbackFile

register_compression("switchback", SwitchbackFile, "swb", force=True)
