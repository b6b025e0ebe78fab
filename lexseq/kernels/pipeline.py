"""numba's usual passes, and one more that tells it that no index is negative.

numba lets `array[-1]` count from the end, and pays for that at every index that it cannot prove positive. In the
shortest-path loops that was most of the time. So a kernel must never use a negative index.
"""

from contextlib import suppress
from typing import Any

from numba.core import ir, types
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonRewrites


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    _name = "lexseq_unsigned_indices"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        with suppress(AttributeError):  # in a numba whose internals differ, the code is merely slower
            self._retype(state)
        return True

    @staticmethod
    def _retype(state: Any) -> None:
        for operation, signature in list(state.calltypes.items()):
            is_read = isinstance(operation, ir.Expr) and operation.op == "getitem"
            if signature is None or not (is_read or isinstance(operation, ir.SetItem)):
                continue
            array, index, *value = signature.args
            if isinstance(array, types.Array) and isinstance(index, types.Integer):
                unsigned = signature.replace(args=(array, types.uintp, *value))
                del state.calltypes[operation]
                state.calltypes[operation] = unsigned


class Pipeline(CompilerBase):
    """What every kernel and helper is compiled by."""

    def define_pipelines(self) -> list[Any]:
        """The passes, in order."""
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        with suppress(AttributeError, ValueError):
            passes.add_pass_after(_UnsignedIndices, NopythonRewrites)
        passes.finalize()
        return [passes]
