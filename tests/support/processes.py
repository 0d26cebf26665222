"""The `birzha` command as a real process."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

BIRZHA = Path(sys.executable).with_name("birzha")


def birzha(*arguments, program=BIRZHA, **options):
    return subprocess.run(
        [program, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options
    )


@contextmanager
def running(*arguments, program=BIRZHA, **options):
    """The address of `birzha serve` or `birzha demo`, which must log nothing and stop cleanly."""
    command = [program, *map(str, arguments), "--port", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    ) as process:
        try:
            addresses = (re.search(r"http://\S+", line) for line in process.stdout)
            address = next(filter(None, addresses), None)
            assert address, process.stderr.read()
            yield address[0]
        finally:
            process.send_signal(signal.SIGTERM)
            _output, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (0, "")
