import shutil
import subprocess

import pytest


@pytest.fixture(scope="session")
def pdftotext():
    """What poppler reads in a PDF, as any reader's program would."""
    if not shutil.which("pdftotext"):
        pytest.skip("poppler's pdftotext is not installed")

    def read(pdf, *options):
        done = subprocess.run(["pdftotext", *options, "-", "-"], input=pdf, capture_output=True, check=True)
        return done.stdout.decode()

    return read
