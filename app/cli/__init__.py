"""The `birzha` command.

Each subcommand is a module with `add_parser(subcommands)`, which sets `run` to a function from the parsed
arguments to the exit status. Heavy imports wait inside `run`, so that offline commands start quickly.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from app.cli.failure import BadInput

SUBCOMMANDS = (
    "demo",
    "init",
    "serve",
    "audit",
    "backup",
    "verify",
    "statement",
    "plan",
    "recompute",
    "rotate_key",
    "revoke_key",
    "time_stamps",
    "reset_login",
)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="birzha", description="A commodity and securities exchange.")
    parser.add_argument("--version", action="version", version=f"birzha {version('birzha')}")
    subcommands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in SUBCOMMANDS:
        import_module(f"app.cli.{name}").add_parser(subcommands)
    parsed = parser.parse_args(arguments)
    try:
        status: int = parsed.run(parsed)
        sys.stdout.flush()
    except BadInput as failure:
        print(f"birzha: {failure}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return status
