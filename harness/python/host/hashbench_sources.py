"""Loads a user's file, and finds all that its results depend on."""

from __future__ import annotations

import ast
import hashlib
import importlib
import importlib.util
import os
import platform
import sys
from pathlib import Path
from types import ModuleType

from hashbench_contender import Contender, Json, version_of


def load_file(path: str) -> ModuleType:
    """Runs a user's file. Its folder comes last, so that a faiss.py can still import faiss."""
    sys.path.append(os.path.dirname(path))
    name = Path(path).stem
    # The children of multiprocessing can import it only by its own name.
    if name in sys.modules or own_files(name, Path(path).parent) != [Path(path)]:
        name = "hashbench_plugin_" + hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    exec(compile(Path(path).read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def own_files(name: str, folder: Path) -> list[Path]:
    """The code that importing `name` takes from the folder: a module, or a whole package."""
    try:
        spec = importlib.util.find_spec(name) if name.isidentifier() else None
    except ValueError:  # a module that was made by hand
        return []
    if spec and str(folder / name) in (spec.submodule_search_locations or ()):
        return sorted(each for each in (folder / name).rglob("*") if each.suffix in (".py", ".so"))
    return (
        [Path(spec.origin)] if spec and spec.origin and Path(spec.origin).parent == folder else []
    )


def imports_of(file: Path) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes()))) if file.suffix != ".so" else []
    except (SyntaxError, ValueError):  # in a file that is never imported
        return set()
    names = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    names += [
        node.module or "" for node in nodes if isinstance(node, ast.ImportFrom) and not node.level
    ]
    return {name.partition(".")[0] for name in names}


def provenance(module: ModuleType, contender: Contender) -> Json:
    """The versions that a result depends on, and a hash of the user's own modules."""
    libraries, own = set(contender.import_libraries()), hashlib.sha256()
    path = getattr(module, "__file__", None)
    files = [Path(path)] if path else []
    seen = {module.__name__, *contender.requires, *getattr(sys, "stdlib_module_names", ())}
    for file in files:  # which grow meanwhile
        for name in sorted(imports_of(file) - seen):
            seen.add(name)
            found = own_files(name, files[0].parent)
            files += found
            if not found:
                libraries |= version_if_present(name)
    for file in files[1:]:
        own.update(file.read_bytes())
    names = [*sorted(libraries), f"Python {platform.python_version()}"]
    return {"libraries": ", ".join(names), "own_modules": own.hexdigest()}


def version_if_present(name: str) -> set[str]:
    try:
        return {version_of(importlib.import_module(name), name)}
    except ImportError:
        return set()  # an import on a path that is never taken
