from datetime import UTC, datetime

import pytest

from reporting.printing.typesetter import typeset
from reporting.signing.keys import ca_certificate, create_keys
from reporting.signing.sign import sign_pdf


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exchange") / "keys"
    create_keys(folder, "АО «Товарная биржа Үлгі»", "Үлгібаева Әсел")
    return folder


@pytest.fixture(scope="session")
def other_keys(tmp_path_factory):
    """Another exchange, under the very same names."""
    folder = tmp_path_factory.mktemp("other") / "keys"
    create_keys(folder, "АО «Товарная биржа Үлгі»", "Үлгібаева Әсел")
    return folder


@pytest.fixture(scope="session")
def ca(keys):
    return ca_certificate(keys)


@pytest.fixture(scope="session")
def unsigned():
    return typeset("specimen", "1 160 000,00", datetime(2026, 3, 2, tzinfo=UTC))


@pytest.fixture(scope="session")
def signed(unsigned, keys):
    return sign_pdf(unsigned, keys)
