"""The functions of `dense` for the compiler, on rows that are held in vector registers.

The arrays are fields of a record, so their shapes are known at compile time. A `Row` is one row as
an LLVM vector, which makes these several times faster than loops over the elements.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped, import-not-found, unused-ignore]
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

_INDEX = ir.IntType(32)


class Row(types.Type):
    """A fixed number of floats."""

    def __init__(self, size: int) -> None:
        self.size = size
        super().__init__(f'Row({size})')


class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: Row) -> None:
        super().__init__(manager, row, ir.VectorType(ir.DoubleType(), row.size))


register_model(Row)(_RowModel)


def _operation(function: Callable[..., Any]) -> Any:
    return intrinsic(function)


def _address(context: Any, builder: Any, array: Any, value: Any, index: Any) -> Any:
    size = array.shape[-1]
    data = context.make_array(array)(context, builder, value).data
    first = builder.gep(data, [builder.mul(index, index.type(size))])
    return builder.bitcast(first, ir.VectorType(ir.DoubleType(), size).as_pointer())


@_operation
def _load(_: Any, array: Any, index: Any) -> Any:
    """Return a row of a matrix, or row 0 of a vector."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return Row(array.shape[-1])(array, types.intp), generate


@_operation
def _store(_: Any, array: Any, index: Any, row: Any) -> Any:
    """Overwrite what `_load` would return."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, row), generate


@_operation
def _zero(_: Any, array: Any) -> Any:
    """Return a row of zeros that fits an array."""
    row = Row(array.shape[-1])
    return row(array), lambda context, *_: context.get_value_type(row)(None)


@_operation
def _add_scaled(_: Any, a: Any, b: Any, factor: Any) -> Any:
    """Return a + b * factor."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        first, second, number = values
        single = builder.insert_element(first.type(ir.Undefined), number, _INDEX(0))
        spread = builder.shuffle_vector(single, single, ir.VectorType(_INDEX, a.size)(None))
        product = builder.fmul(second, spread, flags=('contract',))
        return builder.fadd(first, product, flags=('contract',))

    return a(a, b, types.float64), generate


@_operation
def _dot(_: Any, a: Any, b: Any) -> Any:
    """Return the scalar product."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        double, products = ir.DoubleType(), builder.fmul(*values, flags=('contract',))
        signature = ir.FunctionType(double, [double, products.type])
        name = f'llvm.vector.reduce.fadd.v{a.size}f64'
        total = cgutils.get_or_insert_function(builder.module, signature, name)
        return builder.call(total, [double(0.0), products], fastmath=('reassoc', 'nsz'))

    return types.float64(a, b), generate


def propagate(covariance: Any, error: Any, jacobian: Any, scratch: Any) -> None:
    """See `dense.propagate`."""
    count, size, before = len(jacobian), len(error), _load(error, 0)
    for i in range(count):
        row = _load(covariance, i)
        for k in range(size):
            if jacobian[i, k] != 0.0:
                row = _add_scaled(row, _load(covariance, k), jacobian[i, k])
        _store(scratch, i, row)
        error[i] += _dot(_load(jacobian, i), before)
    for i in range(count):
        _store(covariance, i, _load(scratch, i))
    for i in range(count):
        for j in range(count, size):
            covariance[j, i] = scratch[i, j]
        for j in range(i + 1):
            total = scratch[i, j] + _dot(_load(scratch, i), _load(jacobian, j))
            covariance[j, i] = covariance[i, j] = total
    for i in range(count):
        _store(jacobian, i, _zero(jacobian))


def project(covariance: Any, error: Any, row: Any, link: Any) -> tuple[float, float]:
    """See `dense.project`."""
    total, mean = _zero(link), 0.0
    for i in range(len(row)):
        if row[i] != 0.0:
            total = _add_scaled(total, _load(covariance, i), row[i])
            mean += row[i] * error[i]
    _store(link, 0, total)
    spread = _dot(total, _load(row, 0))
    _store(row, 0, _zero(row))
    return mean, spread


def update(covariance: Any, error: Any, link: Any, factor: float, step: float) -> None:
    """See `dense.update`."""
    scaled = _add_scaled(_zero(link), _load(link, 0), factor)
    _store(link, 0, scaled)
    _store(error, 0, _add_scaled(_load(error, 0), scaled, step))
    for i in range(len(link)):
        if link[i] != 0.0:
            _store(covariance, i, _add_scaled(_load(covariance, i), scaled, -link[i]))


def transfer(state: Any, error: Any, kept: Any) -> None:
    """See `dense.transfer`."""
    moved = _add_scaled(_load(error, 0), _load(kept, 0), -1.0)
    _store(state, 0, _add_scaled(_load(state, 0), moved, 1.0))
    _store(error, 0, _load(kept, 0))


def scale_states(covariance: Any, first: int, count: int, factor: float) -> None:
    """See `dense.scale_states`."""
    for i in range(first, first + count):
        _store(covariance, i, _add_scaled(_zero(covariance), _load(covariance, i), factor))
        for j in range(len(covariance)):
            covariance[j, i] *= factor


def copy(target: Any, source: Any) -> None:
    """See `dense.copy`."""
    for i in range(len(target)):
        _store(target, i, _load(source, i))


def blend(covariance: Any, state: Any, other: Any, mean: Any, apart: Any, share: float) -> None:
    """See `dense.blend`."""
    row = _add_scaled(_load(mean, 0), _load(state, 0), -1.0)
    _store(apart, 0, row)
    _store(state, 0, _add_scaled(_load(state, 0), row, share))
    for i in range(len(apart)):
        own = _load(covariance, i)
        towards = _add_scaled(
            _add_scaled(_load(other, i), own, -1.0), row, apart[i] * (1.0 - share)
        )
        _store(covariance, i, _add_scaled(own, towards, share))
