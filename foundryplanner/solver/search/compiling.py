"""How the inner loops are compiled, and loaded again in later runs.

Compiled functions do without `:=`, which numba cannot type within a loop.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba.core import cgutils, event, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from foundryplanner.solver.search import machine_code

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Tuple = TypeVar("_Tuple")
# Nothing in the annealing allocates, and counting references to the state's arrays would take most of its time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_dispatchers: list[Any] = []  # every function that is to be compiled


class _Cache(NullCache):  # type: ignore[misc]
    """numba's own notices a change only in the function's own file, reads one folder, and trusts what it finds."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Whatever cannot be loaded is a miss, and is compiled again."""
        rtsys.initialize(context)  # `context.refresh` would also import all that only compiling needs
        for code in machine_code.kept(self._name(signature, context.codegen())):
            with suppress(Exception):
                return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            raise TypeError(f"{self._function.__name__} holds an address, which another process could not use")
        machine_code.keep(self._name(signature, result.codegen), serialize.dumps(result._reduce()))

    def _name(self, signature: Any, codegen: Any) -> str:
        sources = machine_code.version_of(self._function.__module__)
        processor = codegen.magic_tuple()
        tools = (numba.__version__, sys.implementation.cache_tag)
        digest = hashlib.sha256(f"{sources} {signature} {processor} {tools}".encode()).hexdigest()
        return f"{self._function.__name__}-{digest[:16]}.code"


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):  # type: ignore[misc]
    def on_start(self, _event: object) -> None:
        raise _NotCachedError

    def on_end(self, _event: object) -> None:
        pass


class _Progress(event.Listener):  # type: ignore[misc]
    def __init__(self, report: Callable[[float], None]) -> None:
        self._report = report

    def on_start(self, _event: object) -> None:
        pass

    def on_end(self, _event: object) -> None:
        done = [each for each in _dispatchers if each.overloads]
        self._report(len(done) / len(_dispatchers))


def load_cached(function: Any, example: tuple[object, ...]) -> bool:
    """Whether the entry point could be had without compiling it."""
    with suppress(_NotCachedError), event.install_listener("numba:compile", _Refusal()):
        function.compile(tuple(map(numba.typeof, example)))
        return True
    return False


def compile_all(entry_points: list[tuple[Any, tuple[object, ...]]], report: Callable[[float], None]) -> None:
    """Compiles those that cannot be loaded, and reports the share of all functions that is done."""
    with event.install_listener("numba:compile", _Progress(report)):
        for function, example in entry_points:
            function.compile(tuple(map(numba.typeof, example)))


def compiled(function: _Function) -> _Function:
    """For a function that only compiled code calls."""
    dispatcher: Any = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    template = dispatcher.get_call_template
    # Or it would be compiled again for each constant that it is called with.
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    _dispatchers.append(dispatcher)
    return cast(_Function, dispatcher)


def allocating(function: _Function) -> _Function:
    """For an entry point that makes arrays of its own."""
    return entry_point(function, _nrt=True)


def entry_point(function: _Function, **options: Any) -> _Function:
    """For a function that Python calls. It releases the interpreter's lock, so that a worker still hears Stop."""
    dispatcher: Any = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS | options)(function)
    dispatcher._cache = _Cache(function)
    _dispatchers.append(dispatcher)
    return cast(_Function, dispatcher)


class _Reference(numba.types.Type):  # type: ignore[misc]
    """A named tuple that is passed as one pointer. By value, a state would be over 150 arguments in every call."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")


register_model(_Reference)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target.types[reference.target.fields.index(name)]


def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    whole = builder.bitcast(pointer, context.get_value_type(reference.target).as_pointer())
    return builder.load(cgutils.gep_inbounds(builder, whole, 0, reference.target.fields.index(name)))


def _refer(_context: Any, value: Any) -> Any:
    def lower(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return _Reference(value)(value), lower


lower_getattr_generic(_Reference)(_load_field)
if TYPE_CHECKING:

    def by_reference(value: _Tuple) -> _Tuple: ...

else:
    by_reference = intrinsic(_refer)  # valid until the function that calls it returns
