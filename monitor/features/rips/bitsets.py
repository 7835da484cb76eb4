"""Sets of vertices as SIMD values, for numba: `a & b`, `a | b`, `a - b`, `if a`, and the functions below.

numba keeps arrays in memory and loops over them; an LLVM vector stays in registers, on any processor.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WORD = ir.IntType(64)
_CACHE_LINE = 64


def empty_sets(vertices: int, *shape: int) -> np.ndarray:
    """An array of empty sets, each with room for `vertices`: at most 4,096. A graph is a set for each vertex.

    The width is part of the dtype, so each width is compiled once. Up to 1,024 vertices share one.
    """
    words = max(16, 1 << ((vertices - 1) // 64).bit_length())
    size = math.prod(shape) * words * 8
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view([("words", np.uint64, (words,))]).reshape(shape)


class VertexSet(types.Type):
    def __init__(self, words: int) -> None:
        self.words = words
        self.vector = ir.VectorType(WORD, words)
        super().__init__(f"VertexSet({words})")


@register_model(VertexSet)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VertexSet) -> None:
        super().__init__(manager, kind, kind.vector)


def address(context: Any, builder: Any, kind: Any, array: Any, index: Any, pointee: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


def _occupied_words(builder: Any, members: Any) -> Any:
    empty = WORD(0)
    for start in range(0, members.type.count, 4):  # asked for all words at once, LLVM shuffles slowly
        part = builder.shuffle_vector(
            members, members, ir.VectorType(ir.IntType(32), 4)([*range(start, start + 4)])
        )
        flags = builder.bitcast(builder.icmp_unsigned("==", part, part.type(None)), ir.IntType(4))
        empty = builder.or_(empty, builder.shl(builder.zext(flags, WORD), WORD(start)))
    return builder.xor(empty, WORD((1 << members.type.count) - 1))


def _bit(builder: Any, vertex: Any) -> tuple[Any, Any]:
    return builder.lshr(vertex, WORD(6)), builder.shl(WORD(1), builder.and_(vertex, WORD(63)))


def splat(builder: Any, vector: Any, value: Any) -> Any:
    single = builder.insert_element(vector(None), value, WORD(0))
    return builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), vector.count)(None))


@intrinsic
def neighbours(_: Any, graph: Any, vertex: Any) -> Any:
    """The set that `graph` holds for `vertex`."""
    kind = VertexSet(graph.dtype.size // 8)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(address(context, builder, graph, values[0], values[1], kind.vector), align=8)

    return kind(graph, types.int64), emit


@intrinsic
def set_neighbours(_: Any, graph: Any, vertex: Any, members: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        place = address(context, builder, graph, values[0], values[1], members.vector)
        builder.store(values[2], place, align=8)

    return types.void(graph, types.int64, members), emit


def _end(members: VertexSet, highest: bool) -> Any:
    def position(builder: Any, bits: Any, never_zero: Any) -> Any:
        if highest:
            return builder.xor(builder.ctlz(bits, never_zero), WORD(63))
        return builder.cttz(bits, never_zero)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        backstop = WORD(1 if highest else 1 << members.words - 1)  # an empty set still has a word to read
        word = position(builder, builder.or_(_occupied_words(builder, values[0]), backstop), cgutils.true_bit)
        bit = position(builder, builder.extract_element(values[0], word), cgutils.false_bit)
        return builder.or_(builder.shl(word, WORD(6)), bit)

    return types.int64(members), emit


@intrinsic
def first(_: Any, members: Any) -> Any:
    """The lowest member. An empty set gives a number that means nothing."""
    return _end(members, highest=False)


@intrinsic
def last(_: Any, members: Any) -> Any:
    """The highest member. An empty set gives a number that means nothing."""
    return _end(members, highest=True)


@intrinsic
def contains(_: Any, members: Any, vertex: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word, bit = _bit(builder, values[1])
        return builder.icmp_unsigned(
            "!=", builder.and_(builder.extract_element(values[0], word), bit), WORD(0)
        )

    return types.boolean(members, types.int64), emit


@intrinsic
def without(_: Any, members: Any, vertex: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word, bit = (splat(builder, members.vector, part) for part in _bit(builder, values[1]))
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
        word, part = (splat(builder, members.vector, each) for each in (word, builder.sub(bit, WORD(1))))
        words = members.vector(list(range(members.words)))
        whole = builder.sext(builder.icmp_signed("<", words, word), members.vector)
        return builder.and_(values[0], builder.select(builder.icmp_signed("==", words, word), part, whole))

    return members(members, types.int64), emit


@intrinsic
def central(_: Any, members: Any) -> Any:
    """The members among the first 256 vertices, as a set that is cheaper to search."""
    kind, lanes = VertexSet(4), ir.VectorType(ir.IntType(32), 4)([0, 1, 2, 3])
    return kind(members), lambda context, builder, _, values: builder.shuffle_vector(*values * 2, lanes)


@intrinsic
def _union(_: Any, one: Any, other: Any) -> Any:
    return one(one, other), lambda context, builder, _, values: builder.or_(*values)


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


@overload(operator.or_)
def _or(one, other):  # type: ignore[no-untyped-def]
    return (lambda one, other: _union(one, other)) if isinstance(one, VertexSet) else None


@overload(operator.sub)
def _sub(one, other):  # type: ignore[no-untyped-def]
    return (lambda one, other: _difference(one, other)) if isinstance(one, VertexSet) else None


@overload(bool)
def _bool(members):  # type: ignore[no-untyped-def]
    return (lambda members: _is_occupied(members)) if isinstance(members, VertexSet) else None
