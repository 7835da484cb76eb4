"""SIMD operations on the table of levels, which has an int8 for each pair of vertices."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from monitor.features.rips.bitsets import WORD, address, splat

BLOCK = 16


@intrinsic
def at_most(_: Any, levels: Any, row: Any, word: Any, limit: Any, mask: Any) -> Any:
    """A uint64 whose bit i says whether `levels[row, 64 * word + i] & mask <= limit`. `levels` is int8."""
    block = ir.VectorType(ir.IntType(8), 64)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        width = builder.extract_value(context.make_array(levels)(context, builder, values[0]).shape, 1)
        index = builder.add(builder.mul(values[1], width), builder.shl(values[2], WORD(6)))
        found = builder.load(address(context, builder, levels, values[0], index, block), align=1)
        limits, masks = (splat(builder, block, builder.trunc(each, block.element)) for each in values[3:])
        return builder.bitcast(builder.icmp_signed("<=", builder.and_(found, masks), limits), WORD)

    return types.uint64(levels, types.int64, types.int64, types.int64, types.int64), emit


@intrinsic
def mirror_block(_: Any, levels: Any, row: Any, column: Any) -> Any:
    """Copies the BLOCK by BLOCK square at `levels[row, column]`, transposed, to `levels[column, row]`."""
    line, half = ir.VectorType(ir.IntType(8), BLOCK), BLOCK // 2
    interleaved = [lane for i in range(BLOCK) for lane in (i, BLOCK + i)]
    orders = [
        ir.VectorType(ir.IntType(32), BLOCK)(part) for part in (interleaved[:BLOCK], interleaved[BLOCK:])
    ]

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        table, top, left = values
        width = builder.extract_value(context.make_array(levels)(context, builder, table).shape, 1)

        def lines_at(top: Any, left: Any) -> list[Any]:
            starts = [builder.add(builder.mul(builder.add(top, WORD(i)), width), left) for i in range(BLOCK)]
            return [address(context, builder, levels, table, start, line) for start in starts]

        lines = [builder.load(each, align=1) for each in lines_at(top, left)]
        for _ in range(4):  # four perfect shuffles of 16 lines transpose them
            lines = [
                builder.shuffle_vector(lines[i], lines[half + i], order)
                for i in range(half)
                for order in orders
            ]
        for value, each in zip(lines, lines_at(left, top), strict=True):
            builder.store(value, each, align=1)

    return types.void(levels, types.int64, types.int64), emit
