"""Buffers as flat bytes, and the layouts of arrays. NumPy itself is never imported."""

import sys
from collections.abc import Sequence
from typing import Any

# NumPy's kinds and sizes, without their byte order.
TYPES = {f"{kind}{size}": f"{kind}{8 * size}" for kind in "iuf" for size in (1, 2, 4, 8)}
del TYPES["f1"]
MOST_FIELDS, WIDEST = 32, 1 << 20
# Unsigned integers of 8 or 16 bits are taken for an image if both its sides are at least so long.
LEAST_SIDE = 16
# More columns than this are taken for stretches of one signal.
MOST_COLUMNS = 64


def flat(data: Any) -> memoryview:
    """The bytes of any buffer, in C order. They are copied only if they are not contiguous."""
    if hasattr(data, "__array_interface__") and data.dtype.kind in "mM":
        data = data.view("i8")  # Times have no buffer format.
    view = memoryview(data)
    if "O" in view.format.partition(":")[0]:
        raise TypeError("an array of Python objects has no bytes of its own")
    if view.c_contiguous and view.nbytes > 0:
        try:
            return view.cast("B")
        except (TypeError, ValueError):
            pass  # A format that memoryview cannot cast.
    return memoryview(view.tobytes())


def _sample(typestr: str) -> tuple[str, str] | None:
    """The name of a type and its suffix for byte order, such as ("i16", "be")."""
    order, name = typestr[0], typestr[1:].partition("[")[0]
    known = TYPES.get("i8" if name in ("m8", "M8") else name)
    is_big = order == ">" or order == "=" and sys.byteorder == "big"
    return (known, "be" if is_big else "") if known else None


def _records(fields: Sequence[tuple[Any, ...]]) -> str:
    plain = [field[1] for field in fields if len(field) == 2 and isinstance(field[1], str)]
    samples = [sample for typestr in plain if (sample := _sample(typestr))]
    orders = {order for name, order in samples if name[1:] != "8"}
    if len(samples) != len(fields) or len(fields) > MOST_FIELDS or len(orders) > 1:
        return "auto"
    return f"records{''.join(orders)}:{','.join(name for name, _ in samples)}"


def layout_for(typestr: str, shape: Sequence[int]) -> str:
    """The layout of a C-ordered array of this NumPy type, such as "<i2", and shape."""
    shape = [side for side in shape if side != 1] or [1]
    if typestr[1] == "c":
        typestr, shape = f"{typestr[0]}f{int(typestr[2:]) // 2}", [*shape, 2]
    sample = _sample(typestr)
    if sample is None or 0 in shape:
        return "auto"
    (name, order), last = sample, shape[-1]
    if name == "u8" and len(shape) >= 3 and last in (3, 4) and shape[-2] <= WIDEST:
        return f"{'rgb8' if last == 3 else 'rgba8'}:{shape[-2]}"
    if len(shape) >= 2 and min(shape[-2:]) >= LEAST_SIDE and last <= WIDEST:
        if name == "u8":
            return f"gray8:{last}"
        if name == "u16":
            return f"gray16{order or 'le'}:{last}"
    if name == "u8" and len(shape) == 1:
        return "auto"  # Plain bytes come as such arrays too.
    return f"{name}{order}x{last if len(shape) >= 2 and last <= MOST_COLUMNS else 1}"


def layout_of(data: object) -> str:
    """The layout that suits a NumPy array's type and shape, or "auto" for anything else."""
    interface = getattr(data, "__array_interface__", None)
    if interface is None:
        return "auto"
    if interface["typestr"][1] == "V":
        return _records(interface["descr"])
    return layout_for(interface["typestr"], interface["shape"])
