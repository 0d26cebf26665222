from datetime import UTC, datetime
from decimal import Decimal

import pytest

from core.base.text import _
from reporting.printing.deal_report import DealReport, Party

BUYER = Party(
    member_name="ТОО «Үлгі Брокер»",
    member_code="BRK1",
    client_name="АО «Вымышленный мукомольный завод»",
    account="BRK1-C001",
    tax_id="000000000101",
    address="г. Образцов, ул. Примерная, 1",
    iban="KZ000000000000000001",
    bank="АО «Несуществующий банк»",
)
SELLER = Party("Sample Grain Dealer LLP", "DLR2", None, "DLR2-OWN", "000000000202", "", "", "")


@pytest.fixture(scope="session")
def report():
    return DealReport(
        number="R-2026-000017-B",
        exchange_name="АО «Товарная биржа Үлгі»",
        zone="Asia/Almaty",
        sandbox=False,
        officer="Үлгібаева Әсел Мысалқызы",
        issued_at=datetime(2026, 3, 2, 19, 30, tzinfo=UTC),
        side="buyer",
        deal_number="D-2026-000017",
        made_at=datetime(2026, 3, 2, 6, 15, 42, tzinfo=UTC),
        regime=_("Standard auction"),
        origin="A-2026-000005",
        party=BUYER,
        counterparty=SELLER,
        goods="Пшеница мягкая, 3 класс",
        description="Урожай 2025 года. Влажность ≤ 14 %, клейковина ≥ 23 %.",
        quantity=Decimal("12.5"),
        unit="т",
        unit_price=Decimal("92800.00"),
        priced_per_lot=False,
        total=Decimal("1160000.00"),
        currency="KZT",
        vat_percent=Decimal("16.0000"),
        vat=Decimal("160000.00"),
        payment_terms="100 % в течение 5 рабочих дней после поставки.",
        delivery_terms="DAP, склад покупателя.\nНе позднее 30 дней со дня сделки.",
    )
