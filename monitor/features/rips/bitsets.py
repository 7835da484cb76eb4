"""Sets of vertices as SIMD values, for numba: `a & b`, `a - b`, `if a`, and the functions below.

numba keeps arrays in memory and loops over them; an LLVM vector stays in registers, on any processor.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_WORD = ir.IntType(64)
_CACHE_LINE = 64


def empty_graph(vertices: int) -> np.ndarray:
    """One empty set of neighbours a vertex. At most 4,096 vertices.

    The width is part of the dtype, so each width is compiled once. Up to 1,024 vertices share one.
    """
    words = max(16, 1 << ((vertices - 1) // 64).bit_length())
    memory = np.zeros(vertices * words * 8 + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + vertices * words * 8].view([("words", np.uint64, (words,))])


class VertexSet(types.Type):
    def __init__(self, words: int) -> None:
        self.words = words
        self.vector = ir.VectorType(_WORD, words)
        super().__init__(f"VertexSet({words})")


@register_model(VertexSet)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VertexSet) -> None:
        super().__init__(manager, kind, kind.vector)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, pointee: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


def _occupied_words(builder: Any, members: Any) -> Any:
    empty = _WORD(0)
    for start in range(0, members.type.count, 4):  # asked for all words at once, LLVM shuffles slowly
        part = builder.shuffle_vector(
            members, members, ir.VectorType(ir.IntType(32), 4)([*range(start, start + 4)])
        )
        flags = builder.bitcast(builder.icmp_unsigned("==", part, part.type(None)), ir.IntType(4))
        empty = builder.or_(empty, builder.shl(builder.zext(flags, _WORD), _WORD(start)))
    return builder.xor(empty, _WORD((1 << members.type.count) - 1))


def _bit(builder: Any, vertex: Any) -> tuple[Any, Any]:
    return builder.lshr(vertex, _WORD(6)), builder.shl(_WORD(1), builder.and_(vertex, _WORD(63)))


def _splat(builder: Any, vector: Any, value: Any) -> Any:
    single = builder.insert_element(vector(None), value, _WORD(0))
    return builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), vector.count)(None))


@intrinsic
def neighbours(_: Any, graph: Any, vertex: Any) -> Any:
    """The set that `graph` holds for `vertex`."""
    kind = VertexSet(graph.dtype.size // 8)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, graph, values[0], values[1], kind.vector), align=8)

    return kind(graph, types.int64), emit


def _end(members: VertexSet, highest: bool) -> Any:
    def position(builder: Any, bits: Any) -> Any:
        never_zero = cgutils.true_bit
        if highest:
            return builder.xor(builder.ctlz(bits, never_zero), bits.type(bits.type.width - 1))
        return builder.cttz(bits, never_zero)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word = position(builder, _occupied_words(builder, values[0]))
        bit = position(builder, builder.extract_element(values[0], word))
        return builder.or_(builder.shl(word, _WORD(6)), bit)

    return types.int64(members), emit


@intrinsic
def first(_: Any, members: Any) -> Any:
    """The lowest member of a set that is not empty."""
    return _end(members, highest=False)


@intrinsic
def last(_: Any, members: Any) -> Any:
    """The highest member of a set that is not empty."""
    return _end(members, highest=True)


@intrinsic
def contains(_: Any, members: Any, vertex: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word, bit = _bit(builder, values[1])
        return builder.icmp_unsigned(
            "!=", builder.and_(builder.extract_element(values[0], word), bit), _WORD(0)
        )

    return types.boolean(members, types.int64), emit


@intrinsic
def without(_: Any, members: Any, vertex: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word, bit = (_splat(builder, members.vector, part) for part in _bit(builder, values[1]))
        here = builder.icmp_unsigned("==", word, members.vector(list(range(members.words))))
        return builder.and_(values[0], builder.not_(builder.select(here, bit, members.vector(None))))

    return members(members, types.int64), emit


@intrinsic
def occupied_words(_: Any, members: Any) -> Any:
    """A uint64 with a bit for each 64 vertices among which the set has a member."""
    return types.uint64(members), lambda context, builder, _, values: _occupied_words(builder, values[0])


@intrinsic
def word_of(_: Any, members: Any, word: Any) -> Any:
    return types.uint64(members, types.int64), lambda context, builder, _, pair: builder.extract_element(
        *pair
    )


@intrinsic
def bit_count(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, _, values: builder.ctpop(values[0])


@intrinsic
def below(_: Any, members: Any, vertex: Any) -> Any:
    """The members numbered lower than `vertex`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word, bit = _bit(builder, values[1])
        word, part = (_splat(builder, members.vector, each) for each in (word, builder.sub(bit, _WORD(1))))
        words = members.vector(list(range(members.words)))
        whole = builder.sext(builder.icmp_signed("<", words, word), members.vector)
        return builder.and_(values[0], builder.select(builder.icmp_signed("==", words, word), part, whole))

    return members(members, types.int64), emit


@intrinsic
def at_most(_: Any, levels: Any, row: Any, word: Any, limit: Any) -> Any:
    """A uint64 whose bit i says whether `levels[row, 64 * word + i] <= limit`. `levels` is int8."""
    block = ir.VectorType(ir.IntType(8), 64)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        width = builder.extract_value(context.make_array(levels)(context, builder, values[0]).shape, 1)
        index = builder.add(builder.mul(values[1], width), builder.shl(values[2], _WORD(6)))
        found = builder.load(_address(context, builder, levels, values[0], index, block), align=1)
        limits = _splat(builder, block, builder.trunc(values[3], block.element))
        return builder.bitcast(builder.icmp_signed("<=", found, limits), _WORD)

    return types.uint64(levels, types.int64, types.int64, types.int64), emit


@intrinsic
def _intersection(_: Any, one: Any, other: Any) -> Any:
    return one(one, other), lambda context, builder, _, values: builder.and_(*values)


@intrinsic
def _difference(_: Any, one: Any, other: Any) -> Any:
    return one(one, other), lambda context, builder, _, values: builder.and_(
        values[0], builder.not_(values[1])
    )


@intrinsic
def _is_occupied(_: Any, members: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        whole = ir.IntType(64 * members.words)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], whole), whole(0))

    return types.boolean(members), emit


@overload(operator.and_)
def _and(one, other):  # type: ignore[no-untyped-def]  # numba wants the lambda's exact signature
    return (lambda one, other: _intersection(one, other)) if isinstance(one, VertexSet) else None


@overload(operator.sub)
def _sub(one, other):  # type: ignore[no-untyped-def]
    return (lambda one, other: _difference(one, other)) if isinstance(one, VertexSet) else None


@overload(bool)
def _bool(members):  # type: ignore[no-untyped-def]
    return (lambda members: _is_occupied(members)) if isinstance(members, VertexSet) else None
