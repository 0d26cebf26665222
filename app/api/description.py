"""What a route's signature does not tell Litestar: errors, files, and bodies that are read by hand."""

import re
from importlib.resources import files
from typing import Any

import msgspec

from app.api.custody.settlement_link import OutsideAnswer, OutsideBalances
from app.http.caller import LONGEST_KEY
from app.http.problems import Problem

Node = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_ERRORS = {
    "400": "The request is malformed.",
    "401": "The token is missing, wrong or ended.",
    "403": "The caller may not do this.",
    "404": "There is no such record, or it is somebody else's.",
    "409": "The exchange's state does not allow it.",
    "412": "The record has changed since the reply whose tag is in `If-Match`. `changes` says how.",
    "413": "The request is too large.",
    "422": "A value is wrong, and `field` names it.",
    "429": "Too many requests. Wait for `Retry-After`.",
    "503": "The exchange cannot take it now. Send it again, with the same key.",
}
_SUCCESSES = {"200": "The answer.", "201": "It is stored.", "204": "It is done."}
_FILE = {"schema": {"type": "string", "format": "binary"}}
_NOT_JSON: dict[str, Node] = {
    ".pdf": {"application/pdf": _FILE},
    ".pem": {"application/x-pem-file": _FILE},
    ".atom": {"application/atom+xml": {"schema": {"type": "string"}}},
    ".ics": {"text/calendar": {"schema": {"type": "string"}}},
    "/metrics": {"text/plain": {"schema": {"type": "string"}}},
    "/room/feed": {"text/event-stream": {"schema": {"type": "string"}}},
    "/ocds/releases": {"application/json": {"schema": {"type": "object", "title": "OCDS release package"}}},
    "": {"application/octet-stream": _FILE},
}
"""By the end of its path, the reply of a route that returns bytes."""
_READ_BY_HAND: dict[str, Node] = {
    "/api/v1/bank/statements": {"application/octet-stream": _FILE},
    "/api/v1/settlement-link/answers": {"application/json": {"schema": {"$ref": f"{_SCHEMAS}OutsideAnswer"}}},
    "/api/v1/settlement-link/balances": {
        "application/json": {"schema": {"$ref": f"{_SCHEMAS}OutsideBalances"}}
    },
}
_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Sent again with the same key, the request returns its first outcome.",
    "schema": {"type": "string", "maxLength": LONGEST_KEY},
}
_PRECONDITION = {
    "name": "If-Match",
    "in": "header",
    "description": "The record's `ETag`. If it has since changed in a way that matters, nothing is done.",
    "schema": {"type": "string"},
}


def completed(generated: Node) -> Node:
    document = _with_pages_named(_with_pinned_names(generated))
    components = document["components"]
    kinds = (Problem, OutsideAnswer, OutsideBalances)
    components["schemas"] |= msgspec.json.schema_components(kinds, ref_template=_SCHEMAS + "{name}")[1]
    components["schemas"]["Orders"]["properties"]["orders"]["items"] = {"$ref": f"{_SCHEMAS}Ticket"}
    for name, schema in components["schemas"].items():
        # Generators name their classes by titles, and drop the operations of two that share one.
        schema["title"] = name
    problem = {"application/problem+json": {"schema": {"$ref": f"{_SCHEMAS}Problem"}}}
    components["responses"] = {
        status: {"description": meaning, "content": problem} for status, meaning in _ERRORS.items()
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _complete(path, method != "get", operation)
    return document


def _with_pinned_names(generated: Node) -> Node:
    """Litestar tells two classes of one name apart by their modules, so moving a file would rename a type.

    A line of `schema_names.txt` has a released name, and the class that bears it now.
    """
    lines = (files("app.api") / "schema_names.txt").read_text("utf-8").splitlines()
    pinned = {f"_{path.replace('.', '_')}": name for name, path in map(str.split, lines)}
    schemas = generated["components"]["schemas"]
    names = {
        own: next((name for path, name in pinned.items() if path.endswith(f"_{own}")), own) for own in schemas
    }
    if len(set(names.values())) < len(names):
        raise ValueError("two classes have one name in the API; give one a line in schema_names.txt")
    components = generated["components"] | {
        "schemas": {names[own]: schemas[own] for own in sorted(schemas, key=names.__getitem__)}
    }
    text = msgspec.json.encode(generated | {"components": components}).decode()
    document: Node = msgspec.json.decode(re.sub(rf'(?<={_SCHEMAS})[^"]+', lambda own: names[own[0]], text))
    return document


def _with_pages_named(generated: Node) -> Node:
    """Litestar names a generic type by its argument's whole module path."""
    text = msgspec.json.encode(generated).decode()
    for name, schema in generated["components"]["schemas"].items():
        if name.startswith("Page_"):
            item = schema["properties"]["items"]["items"]["$ref"].removeprefix(_SCHEMAS)
            text = text.replace(f'{name}"', f'{item}Page"').replace(f'"{schema["title"]}"', f'"{item}Page"')
    document: Node = msgspec.json.decode(text)
    return document


def _complete(path: str, changes: bool, operation: Node) -> None:
    if changes and path in _READ_BY_HAND:
        operation["requestBody"] = {"required": True, "content": _READ_BY_HAND[path]}
    _mark_optional_body(operation.get("requestBody", {}))
    errors = sorted(_errors(changes, operation))
    if changes and "security" in operation:
        operation.setdefault("parameters", []).extend([_KEY, _PRECONDITION])
    status, reply = min(operation["responses"].items())
    reply["description"] = _SUCCESSES[status]
    if reply.get("content", {}).get("application/json", {}).get("schema") in ({"type": "string"}, {}):
        reply["content"] = next(content for end, content in _NOT_JSON.items() if path.endswith(end))
    operation["responses"] = {status: reply} | {
        one: {"$ref": f"#/components/responses/{one}"} for one in errors
    }


def _mark_optional_body(body: Node) -> None:
    """Litestar calls it required, and allows null. A generated client would have to send one."""
    media = body.get("content", {}).get("application/json", {})
    if {"type": "null"} in (choices := media.get("schema", {}).get("oneOf", ())):
        media["schema"], body["required"] = choices[0], False


def _errors(changes: bool, operation: Node) -> set[str]:
    found = {"503"}
    if "security" in operation:
        found |= {"401", "403", "429", *(["412"] if changes else [])}
    if changes or "parameters" in operation:
        found |= {"400", "404", "409", "422"}
    if changes:
        found |= {"403", "413", "429"}
    return found
