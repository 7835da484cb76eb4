"""An edge is one integer: 16 bits for each end and, once it is measured, its float32 length above those."""

from typing import Any

from llvmlite import ir
from numba import int64, types, uint64
from numba.extending import intrinsic

from monitor.features.rips.compiled import leaf


@leaf
def ends_of(edge: int) -> tuple[int, int]:
    return int64(edge) >> 16 & 0xFFFF, int64(edge) & 0xFFFF


@intrinsic
def single_bits(_: Any, length: Any) -> Any:
    """The bits of a length rounded to float32, which are ordered as lengths are."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(builder.fptrunc(values[0], ir.FloatType()), ir.IntType(32))

    return types.uint32(types.float64), emit


@intrinsic
def length_of(_: Any, edge: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bits = builder.trunc(builder.lshr(values[0], values[0].type(32)), ir.IntType(32))
        return builder.bitcast(bits, ir.FloatType())

    return types.float32(types.int64), emit


@leaf
def edge_index(u: int, v: int) -> int:
    """Where the edge lies in a triangular table."""
    high = max(u, v)
    return uint64((high * (high - 1) >> 1) + min(u, v))
