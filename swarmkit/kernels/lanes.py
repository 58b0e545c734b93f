"""Eight floats handled as one value, for use inside kernels.

LLVM's own vectorizer keeps the sums of a loop over objectives in memory and ends each loop with scalar steps,
which makes pairwise loops several times slower. Lanes stay in registers, on any processor. They take the
usual arithmetic and comparisons, also with plain numbers. Comparisons give masks, which take & and |.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes = Any
"""For annotations: lanes and masks exist only in compiled code."""
_FLOATS, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(1), WIDTH)


class _Vector(types.Type):
    pass


_LANES, _MASK = _Vector("lanes"), _Vector("mask")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _LANES else _BITS)


def _operands(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """The arguments as vectors: a plain number fills all lanes."""
    vectors = []
    for kind, value in zip(signature.args, args, strict=True):
        if not isinstance(kind, _Vector):
            is_flag = isinstance(kind, types.Boolean)
            value = value if is_flag else context.cast(builder, value, kind, types.float64)
            blank = ir.Constant(_BITS if is_flag else _FLOATS, ir.Undefined)
            first = builder.insert_element(blank, value, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))
        vectors.append(value)
    return vectors


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, args: emit(builder, *_operands(context, builder, signature, args))


def _operation(result: Any, count: int, emit: Callable[..., Any]) -> Any:
    generate = _generator(emit)

    def unary(context: Any, a: Any) -> Any:
        return result(a), generate

    def binary(context: Any, a: Any, b: Any) -> Any:
        return result(a, b), generate

    def ternary(context: Any, a: Any, b: Any, c: Any) -> Any:
        return result(a, b, c), generate

    return intrinsic((unary, binary, ternary)[count - 1])


def _llvm(name: str, returns: Any = _FLOATS, start: float | None = None, flags: tuple[str, ...] = ()) -> Any:
    def emit(builder: Any, *args: Any) -> Any:
        args = args if start is None else (ir.DoubleType()(start), *args)
        kind = ir.FunctionType(returns, [arg.type for arg in args])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, args, fastmath=flags)

    return emit


def _bind(symbol: Any, operand: _Vector, result: _Vector, emit: Callable[..., Any]) -> None:
    """Give an operator its meaning for this kind of vector, with a plain number on either side."""

    @type_callable(symbol)
    def typed(context: Any) -> Any:
        return lambda a, b: result if operand in (a, b) else None

    if operand == _MASK:
        pairs = [(_MASK, _MASK), (_MASK, types.Boolean), (types.Boolean, _MASK)]
    else:
        pairs = [(_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)]
    for pair in pairs:
        lower_builtin(symbol, *pair)(_generator(emit))


def _bind_operators() -> None:
    for name, instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        for symbol in (name, f"i{name}"):
            _bind(getattr(operator, symbol), _LANES, _LANES, getattr(ir.IRBuilder, instruction))
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _bind(getattr(operator, name), _LANES, _MASK, lambda b, x, y, s=sign: b.fcmp_ordered(s, x, y))
    _bind(operator.and_, _MASK, _MASK, ir.IRBuilder.and_)
    _bind(operator.or_, _MASK, _MASK, ir.IRBuilder.or_)


_bind_operators()
_DOUBLE = ir.DoubleType()

filled = _operation(_LANES, 1, lambda builder, a: a)
where = _operation(_LANES, 3, ir.IRBuilder.select)
minimum = _operation(_LANES, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _operation(_LANES, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
fused = _operation(_LANES, 3, _llvm("fmuladd"))
"""a b + c."""
root = _operation(_LANES, 1, _llvm("sqrt"))
negated = _operation(_MASK, 1, lambda builder, mask: builder.xor(mask, ir.Constant(_BITS, [1] * WIDTH)))

least_lane = _operation(types.float64, 1, _llvm("vector.reduce.fmin", _DOUBLE, flags=("nnan", "nsz")))
largest_lane = _operation(types.float64, 1, _llvm("vector.reduce.fmax", _DOUBLE, flags=("nnan", "nsz")))
lane_sum = _operation(types.float64, 1, _llvm("vector.reduce.fadd", _DOUBLE, -0.0, ("reassoc",)))
lane_product = _operation(types.float64, 1, _llvm("vector.reduce.fmul", _DOUBLE, 1.0, ("reassoc",)))
first_lane = _operation(
    types.int64, 1, lambda b, mask: b.zext(b.cttz(b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(1)(0)), ir.IntType(64))
)
"""The first lane that is set in a mask; WIDTH if none is."""
count_lanes = _operation(
    types.int64, 1, lambda b, mask: b.zext(b.ctpop(b.bitcast(mask, ir.IntType(WIDTH))), ir.IntType(64))
)
numbered = _operation(_LANES, 1, lambda b, start: b.fadd(start, ir.Constant(_FLOATS, list(map(float, range(WIDTH))))))
"""start, start + 1, ..."""

# Lanes that are loaded from a table of 64-bit integers are a set of bits.
_WORDS, _SET = ir.VectorType(ir.IntType(64), WIDTH), ir.IntType(64 * WIDTH)
common_bits = _operation(
    _LANES, 2, lambda b, x, y: b.bitcast(b.and_(b.bitcast(x, _WORDS), b.bitcast(y, _WORDS)), _FLOATS)
)
any_bit = _operation(types.boolean, 1, lambda b, x: b.icmp_unsigned("!=", b.bitcast(x, _SET), _SET(0)))


def _no_larger_field(builder: Any, *args: Any) -> Any:
    first, second, spare = (builder.bitcast(arg, _WORDS) for arg in args)
    return builder.icmp_unsigned("==", builder.and_(builder.sub(builder.or_(second, spare), first), spare), spare)


no_larger_field = _operation(_MASK, 3, _no_larger_field)
"""For two words and the spare bits of `signatures`: whether the first point may be no worse than the second."""


@intrinsic
def lowest_bit(context: Any, word: Any) -> Any:
    """The place of the lowest bit that is set in an integer."""
    return types.int64(types.int64), lambda context, builder, signature, args: builder.cttz(args[0], ir.IntType(1)(0))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, args[0])
    offset = builder.add(builder.mul(args[1], builder.extract_value(table.shape, 1)), args[2])
    return builder.bitcast(builder.gep(table.data, [offset]), _FLOATS.as_pointer())


@intrinsic
def load(context: Any, table: Any, row: Any, column: Any) -> Any:
    """table[row, column : column + WIDTH], unchecked. Rows need room for whole lanes, as in `tables.new_table`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _LANES(table, types.int64, types.int64), generate


@intrinsic
def store(context: Any, table: Any, row: Any, column: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[3], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return types.void(table, types.int64, types.int64, _LANES), generate
