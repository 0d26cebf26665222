"""Keeps importable, with a warning, the released names that have moved. `aliases.txt` is the table.

A line has an old name and a new one: a module, which stands for all under it too, or `module:name`.
"""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_LINES = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
_NEW = dict(line.split() for line in _LINES if line)
_OLD_MODULES = {old.partition(":")[0] for old in _NEW}
_OLD_PACKAGES = {old.rpartition(".")[0] for old in _OLD_MODULES}
_ROOTS = {old.partition(".")[0] for old in _OLD_MODULES}


def install() -> None:
    sys.meta_path.insert(0, _Finder())


def _moved_to(module: str) -> str | None:
    if module in _NEW or "." not in module:
        return _NEW.get(module)
    package, _dot, last = module.rpartition(".")
    # A module that has become a package has no old modules under it.
    moved = None if _exists(package) else _moved_to(package)
    return moved and f"{moved}.{last}"


def _exists(module: str) -> bool:
    path = Path(__file__).parents[2].joinpath(*module.split("."))
    return path.with_suffix(".py").is_file() or (path / "__init__.py").is_file()


def _place_of(module: str, name: str) -> tuple[ModuleType, str]:
    """Where an attribute of an old module is now."""
    new_module, _colon, new_name = _NEW.get(f"{module}:{name}", "").partition(":")
    found = new_module or _moved_to(module)
    if not found or name.startswith("__") or _is_module(f"{module}.{name}"):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return import_module(found), new_name or name


def _is_module(name: str) -> bool:
    return _exists(name) or name in _NEW or _exists(_moved_to(name) or name)


def _attribute(module: str, name: str) -> Any:
    target, new_name = _place_of(module, name)
    found = getattr(target, new_name)
    warnings.warn(f"{module}.{name} is now {target.__name__}.{new_name}", DeprecationWarning, stacklevel=3)
    return found


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__all__" and (moved := _moved_to(self.__name__)):
            renamed = (old.partition(":")[2] for old in _NEW if old.startswith(f"{self.__name__}:"))
            return [*renamed, *(one for one in vars(import_module(moved)) if not one.startswith("_"))]
        if not name.startswith("__") and _is_module(f"{self.__name__}.{name}"):
            return import_module(f"{self.__name__}.{name}")
        return _attribute(self.__name__, name)

    def __setattr__(self, name: str, value: object) -> None:
        """A program that replaces a constant or a function means the one that is in use."""
        if name.startswith("__") or isinstance(value, ModuleType):
            super().__setattr__(name, value)
        else:
            setattr(*_place_of(self.__name__, name), value)


class _OldLoader(Loader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if moved := _moved_to(module.__name__):
            import_module(moved)
            warnings.warn(f"{module.__name__} is now {moved}", DeprecationWarning, stacklevel=2)


class _LoaderWithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = lambda name: _attribute(self.name, name)


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname.partition(".")[0] not in _ROOTS or "." not in fullname:
            return None
        if _exists(fullname):
            spec = PathFinder.find_spec(fullname, path) if fullname in _OLD_MODULES else None
            if spec and spec.origin:
                spec.loader = _LoaderWithOldNames(fullname, spec.origin)
            return spec
        moved = _moved_to(fullname)
        is_old = fullname in _OLD_PACKAGES or (moved is not None and find_spec(moved) is not None)
        return ModuleSpec(fullname, _OldLoader(), is_package=True) if is_old else None
