"""SciPy's BLAS and LAPACK, callable from cached kernels and held to one thread.

Kernels call the routines by symbol name, since an address would not survive in the cache. The names are bound by
`serial_blas`, so a kernel that uses them may only be called inside that context.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from timberfem.lanes import POINTER
from timberfem.threads import one_blas_thread

_KINDS = {"i": types.int32, "d": types.float64, "p": POINTER}


def _routine(name: str, options: str, kinds: str) -> Any:
    """A Fortran routine with its leading character arguments fixed to `options`.

    `kinds` lists the others: i(nteger), d(ouble), p(ointer). LAPACK's closing `info`, marked !, is returned.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = zip(kinds, cgutils.unpack_tuple(builder, arguments[0]), signature.args[0], strict=False)
        references = [cgutils.alloca_once_value(builder, ir.IntType(8)(ord(option))) for option in options]
        for kind, value, value_type in given:
            cast = context.cast(builder, value, value_type, _KINDS[kind])
            references.append(cast if kind == "p" else cgutils.alloca_once_value(builder, cast))
        info = cgutils.alloca_once_value(builder, ir.IntType(32)(0))
        if kinds.endswith("!"):
            references.append(info)
        function_type = ir.FunctionType(ir.VoidType(), [reference.type for reference in references])
        builder.call(cgutils.get_or_insert_function(builder.module, function_type, f"timberfem_{name}"), references)
        return builder.load(info)

    def call(typing_context: Any, *arguments: Any) -> Any:
        if len(arguments) != len(kinds.rstrip("!")):
            return None
        return types.int32(types.StarArgTuple.from_types(arguments)), generate

    return intrinsic(call)


# Matrices are column-major, and triangles are lower. The suffix says which operands are transposed.
potrf = _routine("dpotrf", "L", "ipi!")  # n, A, lda:  A = L L'
trsm_n = _routine("dtrsm", "RLNN", "iidpipi")  # m, n, alpha, L, ldl, B, ldb:  B := alpha B L^-1
trsm_t = _routine("dtrsm", "RLTN", "iidpipi")  # the same:  B := alpha B L'^-1
syrk = _routine("dsyrk", "LN", "iidpidpi")  # n, k, alpha, A, lda, beta, C, ldc:  C := alpha A A' + beta C
gemm_nn = _routine("dgemm", "NN", "iiidpipidpi")  # m, n, k, alpha, A, lda, B, ldb, beta, C, ldc
gemm_nt = _routine("dgemm", "NT", "iiidpipidpi")  # the same:  C := alpha A B' + beta C


@cache
def _bind() -> None:
    """Give the routines their names."""
    from scipy.linalg import cython_blas, cython_lapack

    capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    capsule_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    capsules = cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__
    for name in ("dpotrf", "dtrsm", "dsyrk", "dgemm"):
        binding.add_symbol(f"timberfem_{name}", capsule_address(capsules[name], capsule_name(capsules[name])))


@contextmanager
def serial_blas() -> Iterator[None]:
    """Make the routines available, on one thread each: BLAS's own threads would change the order of its sums."""
    _bind()
    with one_blas_thread():
        yield
