"""Sixteen array entries at a time, for the inner loops that LLVM will not vectorise on its own.

Its vectoriser gives up on loops as short as a separation. Arrays here are flat and contiguous,
and must have room for a whole vector at each index that is passed.
"""

from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.extending import intrinsic

from solver.model.arrays import Ints, Singles

LANES = 16
STRIP = 4
"""The lanes of a short vector, which hold a channel and its two neighbours."""
_PLACES = list(range(LANES))


def whole_vectors(length: Any) -> Any:
    """`length`, rounded up to a multiple of `LANES`."""
    return -(-length // LANES) * LANES


class _Emitter:
    def __init__(
        self, context: Any, builder: Any, signature: Any, arguments: Any, lanes: int = LANES
    ) -> None:
        self.context, self.builder = context, builder
        self.typed = list(zip(arguments, signature.args, strict=True))
        self.element = signature.args[0].dtype
        self.vector = ir.VectorType(context.get_value_type(self.element), lanes)

    def pointer(self, place: int, is_whole: bool = True) -> Any:
        """To the vector that the argument at `place` holds at the index in the next one."""
        context, builder = self.context, self.builder
        value, kind = self.typed[place]
        array = context.make_array(kind)(context, builder, value)
        index = context.cast(builder, *self.typed[place + 1], types.intp)
        if context.enable_boundscheck and is_whole:
            for end in (index, builder.add(index, index.type(self.vector.count - 1))):
                cgutils.do_boundscheck(context, builder, end, array.nitems)
        return builder.bitcast(builder.gep(array.data, [index]), self.vector.as_pointer())

    def load(self, place: int) -> Any:
        return self.builder.load(self.pointer(place), align=1)

    def load_where(self, place: int, mask: Any) -> Any:
        """The other lanes are 0, and their memory is not touched."""
        given = [self.pointer(place, is_whole=False), ir.IntType(32)(1), mask, self.vector(None)]
        name = f"llvm.masked.load.v{LANES}i{self.element.bitwidth}.p0"
        kind = ir.FunctionType(self.vector, [argument.type for argument in given])
        load = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(load, given)

    def splat(self, place: int) -> Any:
        scalar = self.context.cast(self.builder, *self.typed[place], self.element)
        one = self.builder.insert_element(self.vector(ir.Undefined), scalar, ir.IntType(32)(0))
        return self.builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))


if TYPE_CHECKING or config.DISABLE_JIT:

    def add_scaled(target: Ints, at: Any, source: Ints, start: Any, factor: Any) -> None:
        target[at : at + LANES] += factor * source[start : start + LANES]

    def add_strip(target: Singles, at: Any, source: Singles, start: Any) -> None:
        target[at : at + STRIP] += source[start : start + STRIP]

    def subtract_strip(target: Singles, at: Any, source: Singles, start: Any) -> None:
        target[at : at + STRIP] -= source[start : start + STRIP]

    def subtract_within(
        target: Ints, at: Any, source: Ints, start: Any, low: Any, end: Any
    ) -> None:
        """Entries of `source` count as 0, and need not exist, outside `low` up to `end`."""
        for index in range(max(start, low), min(start + LANES, end)):
            target[at + index - start] -= source[index]

    def copy_lanes(target: Ints | Singles, at: Any, source: Ints | Singles, start: Any) -> None:
        target[at : at + LANES] = source[start : start + LANES]

    def at_most(array: Ints | Singles, at: Any, limit: Any) -> int:
        """A bit for each lane, set where `array[at + i] <= limit`."""
        return sum(1 << lane for lane in range(LANES) if array[int(at) + lane] <= limit)

    def least(array: Ints, at: Any) -> int:
        return int(array[at : at + LANES].min())

    def lowest_bit(bits: Any) -> int:
        """The place of the lowest bit that is set."""
        return (int(bits) & -int(bits)).bit_length() - 1

else:

    @intrinsic
    def add_scaled(typing: Any, target: Any, at: Any, source: Any, start: Any, factor: Any) -> Any:
        def emit(*arguments: Any) -> None:
            code = _Emitter(*arguments)
            total = code.builder.add(code.load(0), code.builder.mul(code.load(2), code.splat(4)))
            code.builder.store(total, code.pointer(0), align=1)

        return (types.void(target, at, source, start, factor), emit) if target == source else None

    def _strip_arithmetic(instruction: str) -> Any:
        def operate(typing: Any, target: Any, at: Any, source: Any, start: Any) -> Any:
            def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
                code = _Emitter(context, builder, signature, arguments, STRIP)
                result = getattr(builder, instruction)(code.load(0), code.load(2))
                builder.store(result, code.pointer(0), align=1)

            return (types.void(target, at, source, start), emit) if target == source else None

        return intrinsic(operate)

    add_strip, subtract_strip = _strip_arithmetic("fadd"), _strip_arithmetic("fsub")

    @intrinsic
    def subtract_within(
        typing: Any, target: Any, at: Any, source: Any, start: Any, low: Any, end: Any
    ) -> Any:
        def emit(*arguments: Any) -> None:
            code = _Emitter(*arguments)
            builder, index = code.builder, code.builder.add(code.splat(3), code.vector(_PLACES))
            is_past, is_before = (
                builder.icmp_signed(sign, index, code.splat(place))
                for sign, place in ((">=", 4), ("<", 5))
            )
            given = code.load_where(2, builder.and_(is_past, is_before))
            builder.store(builder.sub(code.load(0), given), code.pointer(0), align=1)

        signature = types.void(target, at, source, start, low, end)
        return (signature, emit) if target == source else None

    @intrinsic
    def copy_lanes(typing: Any, target: Any, at: Any, source: Any, start: Any) -> Any:
        def emit(*arguments: Any) -> None:
            code = _Emitter(*arguments)
            code.builder.store(code.load(2), code.pointer(0), align=1)

        return (types.void(target, at, source, start), emit) if target == source else None

    @intrinsic
    def at_most(typing: Any, array: Any, at: Any, limit: Any) -> Any:
        def emit(*arguments: Any) -> Any:
            code = _Emitter(*arguments)
            is_float = isinstance(code.element, types.Float)
            compare = code.builder.fcmp_ordered if is_float else code.builder.icmp_signed
            flags = compare("<=", code.load(0), code.splat(2))
            return code.builder.zext(code.builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))

        return types.int64(array, at, limit), emit

    @intrinsic
    def least(typing: Any, array: Any, at: Any) -> Any:
        def emit(*arguments: Any) -> Any:
            code = _Emitter(*arguments)
            name = f"llvm.vector.reduce.smin.v{LANES}i{code.element.bitwidth}"
            kind = ir.FunctionType(code.vector.element, [code.vector])
            reduce = cgutils.get_or_insert_function(code.builder.module, kind, name)
            value = code.builder.call(reduce, [code.load(0)])
            return code.context.cast(code.builder, value, code.element, types.int64)

        return types.int64(array, at), emit

    @intrinsic
    def lowest_bit(typing: Any, bits: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            return builder.cttz(given[0], ir.IntType(1)(0))

        return types.int64(bits if bits == types.uint64 else types.int64), emit
