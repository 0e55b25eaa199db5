"""How the inner loops are compiled, and where the machine code is kept between runs.

Compiled functions do without `:=`, which numba cannot type within a loop.
"""

import hashlib
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import filelock
import numba
import platformdirs
from numba.core import cgutils, event
from numba.core.caching import _CacheLocator
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

_Function = TypeVar("_Function", bound=Callable[..., Any])
_HERE = Path(__file__).parent
_Tuple = TypeVar("_Tuple")
_ANNEALING = ("state", "limits", "editing", "metal", "repair", "pour_moves", "heat_moves", "campaign_moves", "loop")
_SOURCES = ("compiling", "lagrangian/heats", *(f"annealing/{name}" for name in _ANNEALING))
_VERSION = hashlib.sha256(b"".join((_HERE / f"{name}.py").read_bytes() for name in _SOURCES)).hexdigest()[:12]
# Nothing in the annealing allocates, and counting references to the state's arrays would take most of its time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


@cache
def _folder() -> Path:
    """Beside the program if that can be written, and otherwise among the user's files."""
    chosen = [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else []
    for base in (*chosen, _HERE / "__pycache__", platformdirs.user_cache_path("FoundryPlanner", appauthor=False)):
        with suppress(OSError):
            (base / _VERSION).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=base / _VERSION).close()
            return base / _VERSION
    raise OSError("no folder can be written")


class Locator(_CacheLocator):  # type: ignore[misc]
    """numba's own would notice a change only in the file of the cached function itself."""

    def get_cache_path(self) -> str:
        return str(_folder())

    def get_source_stamp(self) -> str:
        return _VERSION

    def get_disambiguator(self) -> str:
        return _VERSION

    @classmethod
    def from_function(cls, py_func: object, py_file: str) -> "Locator":
        return cls()


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):  # type: ignore[misc]
    def on_start(self, _event: object) -> None:
        raise _NotCachedError

    def on_end(self, _event: object) -> None:
        pass


def load_cached(function: Any, example: tuple[object, ...]) -> bool:
    """Whether the entry point could be had without compiling it."""
    with suppress(_NotCachedError), event.install_listener("numba:compile", _Refusal()):
        function.compile(tuple(map(numba.typeof, example)))
        return True
    return False


def compile_once(entry_points: list[tuple[Any, tuple[object, ...]]], wait: bool) -> None:
    with suppress(filelock.Timeout), filelock.FileLock(_folder() / "compiling.lock", timeout=-1 if wait else 0):
        for function, example in entry_points:
            function.compile(tuple(map(numba.typeof, example)))


def compiled(function: _Function) -> _Function:
    """For a function that only compiled code calls."""
    dispatcher: Any = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    template = dispatcher.get_call_template
    # Or it would be compiled again for each constant that it is called with.
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(_Function, dispatcher)


def allocating(function: _Function) -> _Function:
    """For an entry point that makes arrays of its own."""
    return entry_point(function, _nrt=True)


def entry_point(function: _Function, **options: Any) -> _Function:
    """For a function that Python calls. It releases the interpreter's lock, so that a worker still hears Stop."""
    usual, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, f"{__name__}.Locator"
    try:
        return cast(
            _Function, numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS | options)(function)
        )
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual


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
