"""The `birzha` command as a real process."""

import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

BIRZHA = Path(sys.executable).with_name("birzha")
SHIFTED = (sys.executable, "-m", "tests.support.shifted")


def birzha(*arguments, program=(BIRZHA,), **options):
    return subprocess.run(
        [*program, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options
    )


@contextmanager
def running(*arguments, program=(BIRZHA,), **options):
    """The address of `birzha serve` or `birzha demo`, which must log nothing and stop cleanly."""
    command = [*program, *map(str, arguments), "--port", "0"]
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


def when_ready(client, path):
    """What the outbox of a real process is about to make."""
    for _attempt in range(600):
        if (reply := client.get(path)).is_success:
            return reply
        time.sleep(0.1)
    raise AssertionError(f"{path} was never ready: {reply.text}")


def self_signed(folder):
    """The paths of a certificate for 127.0.0.1 and of its key."""
    naming = "-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *naming.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "certificate.pem", folder / "key.pem"
