"""All that a program or a data folder can depend on, as plain facts.

A fact is a path, such as `birzha serve > --port`, and whether it is an input that must be given.
In a checkout of a release, `python -m tests.released.surface FILE` saves its facts.
"""

import argparse
import ast
import gzip
import inspect
import json
import re
import sys
import tempfile
from contextlib import closing
from importlib import import_module
from pathlib import Path

from msgspec import inspect as shapes

from app.cli import SUBCOMMANDS
from app.service.folder import DataFolder
from core.reference.rulebooks.schema import Rulebook
from core.store import command, outbox
from tests.support.messages import PACKAGES, ROOT
from tests.support.site import served
from tests.support.world import World

_REFERENCE = re.compile(r"#/components/schemas/([^\"]+)")


def broken(released, current):
    """What is gone, and what must now be given to something that did not ask for it."""
    faults = [f"gone: {fact}" for fact in released if fact not in current]
    asked = (fact for fact, is_required in current.items() if is_required and not released.get(fact))
    return faults + [f"now required: {fact}" for fact in asked if fact.rpartition(" > ")[0] in released]


def sources():
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            parts = path.relative_to(ROOT).with_suffix("").parts
            if "migrations" not in parts and parts[-1] != "__main__":
                yield ".".join(parts).removesuffix(".__init__"), path


def api(site):
    document = site.reader().get("/schema/openapi.json").json()
    facts, schemas, inputs = {}, document["components"]["schemas"], set()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route, body = f"{method.upper()} {path}", operation.get("requestBody")
            facts |= {route: False, f"{route} > id {operation['operationId']}": False}
            facts |= {
                f"{route} > {one['name']}": one.get("required", False)
                for one in operation.get("parameters", ())
            }
            facts |= {f"{route} > body": body.get("required", False)} if body else {}
            for name in _REFERENCE.findall(json.dumps(operation["responses"])):
                facts |= {f"{route} > answers {one}": False for one in schemas[name].get("properties", ())}
            inputs.update(_REFERENCE.findall(json.dumps(body)))
    while more := {name for one in inputs for name in _REFERENCE.findall(json.dumps(schemas[one]))} - inputs:
        inputs |= more
    for name, schema in schemas.items():
        facts[name] = False
        facts |= {
            f"{name} > {one}": name in inputs and one in schema.get("required", ())
            for one in schema.get("properties", ())
        }
        facts |= {f"{name} > is {value}": False for value in schema.get("enum", ())}
    return facts


def command_line():
    subcommands = argparse.ArgumentParser().add_subparsers()
    for name in SUBCOMMANDS:
        import_module(f"app.cli.{name}").add_parser(subcommands)
    return {
        fact: value
        for name, parser in subcommands.choices.items()
        for fact, value in _flags(f"birzha {name}", parser)
    }


def _flags(path, parser):
    yield path, False
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _flags(f"{path} {name}", inner)
        else:
            for flag in action.option_strings or [action.dest]:
                yield f"{path} > {flag}", action.required
                yield from ((f"{path} > {flag} > {choice}", False) for choice in action.choices or ())


def settings():
    names = (
        name for _module, path in sources() for name in re.findall(r"BIRZHA_[A-Z_]+", path.read_text("utf-8"))
    )
    return dict.fromkeys(names, False) | dict(_fields("rulebook", shapes.type_info(Rulebook)))


def stored():
    """The commands and jobs that a table may name, and the outcomes that idempotency keys keep."""
    for module, _path in sources():
        import_module(module)
    facts = {}
    for kind, named in (("command", command._BY_NAME), ("job", outbox._BY_NAME)):
        for name, one in named.items():
            if one.__module__.startswith("tests.") or name in ("Prepared", "Conditional"):
                continue
            facts |= _fields(f"{kind} {name}", shapes.type_info(one))
            if kind == "command" and one.run is not command.Command.run:
                facts |= _fields(f"outcome {name}", shapes.type_info(command.outcome_type(name)))
    return facts


def _fields(path, shape, is_required=False, within=()):
    yield path, is_required
    kind = getattr(shape, "cls", object)
    if kind in within or issubclass(kind, command.Opaque):
        return
    for one in getattr(shape, "fields", ()):
        yield from _fields(f"{path} > {one.encode_name}", one.type, one.required, (*within, shape.cls))
    if isinstance(shape, shapes.EnumType):
        yield from ((f"{path} > is {one.value}", False) for one in shape.cls)
    inner = (getattr(shape, name, None) for name in ("type", "item_type", "value_type"))
    for one in (*filter(None, inner), *getattr(shape, "types", ())):
        yield from _fields(path, one, is_required, within)


def public_names():
    for module, path in sources():
        for node in ast.parse(path.read_text("utf-8")).body:
            targets = getattr(node, "targets", [getattr(node, "target", None)])
            names = [getattr(node, "name", None), *(getattr(one, "id", None) for one in targets)]
            # One capital letter is a type variable.
            yield from (f"{module}:{name}" for name in names if name and name[0] != "_" and len(name) > 1)


def python(names):
    facts = {}
    for name in names:
        module, _colon, attribute = name.partition(":")
        try:
            found = getattr(import_module(module), attribute)
        except (ImportError, AttributeError):
            continue
        facts |= _parameters(name, found)
        for base in found.__mro__ if inspect.isclass(found) else ():
            for member, value in vars(base).items() if base.__module__.partition(".")[0] in PACKAGES else ():
                if member[0] != "_" and f"{name}.{member}" not in facts:
                    facts |= _parameters(f"{name}.{member}", getattr(value, "__func__", value))
    return facts


def _parameters(path, found):
    yield path, False
    is_ours = getattr(found, "__module__", "").partition(".")[0] in PACKAGES
    if not (is_ours and (inspect.isfunction(found) or inspect.isclass(found))):
        return
    try:
        parameters = inspect.signature(found).parameters.values()
    except (ValueError, NameError):
        return
    for place, one in enumerate(parameters):
        is_required = one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        yield (named := f"{path} > {one.name.lstrip('_')}"), is_required
        if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD):
            yield f"{named} > at {place}", False


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, closing(World(DataFolder(Path(folder)))) as world:
        world.found()
        with served(world) as running:
            parts = {"api": api(running), "command_line": command_line(), "settings": settings()}
    parts |= {"stored": stored(), "python": python(public_names())}
    Path(sys.argv[1]).write_bytes(gzip.compress(json.dumps(parts, indent=0).encode(), mtime=0))
