"""The sandbox's companies and people. All are fictional: no real BIN has a thirteenth month."""

from dataclasses import dataclass
from itertools import count

from stdnum import iban

from core.base.identifiers import bin_check_digit
from core.base.text import Text, _
from core.reference.founding import OPERATOR_LOGIN
from core.reference.members.companies import Details
from core.reference.members.tables import MemberKind

EXCHANGE_NAME = "Birzha Sandbox"
OFFICER = "Sandbox Signing Officer"
PASSWORD = "sandbox-password"


@dataclass(frozen=True)
class Firm:
    """A member with one client."""

    code: str
    name: str
    client_name: str
    kind: MemberKind = MemberKind.BROKER

    @property
    def account(self) -> str:
        return f"{self.code}-0001"

    @property
    def trader(self) -> str:
        return f"{self.code.lower()}.trader"

    @property
    def client(self) -> str:
        return f"{self.code.lower()}.client"

    @property
    def admin(self) -> str:
        return f"{self.code.lower()}.admin"


BUYER = Firm("ALFA", "Alfa Demo Brokers", "Example Water Utility")
SUPPLIER = Firm("BRAVO", "Bravo Demo Brokers", "Sample Steppe Supplies")
RAILWAY = Firm("CHARLIE", "Charlie Demo Brokers", "Imaginary Railways")
MINE = Firm("DELTA", "Delta Demo Brokers", "Make-Believe Mining")
RIVALS = (
    Firm("ECHO", "Echo Demo Brokers", "Fictional Trade House"),
    Firm("FOXTROT", "Foxtrot Demo Brokers", "Placeholder Industries"),
    Firm("GOLF", "Golf Demo Dealers", "ТОО «Вымысел Снаб»", MemberKind.DEALER),
    Firm("HOTEL", "Hotel Demo Brokers", "«Қиял Жабдық» ЖШС"),
    Firm("INDIA", "India Demo Dealers", "Mock Materials", MemberKind.DEALER),
    Firm("JULIETT", "Juliett Demo Brokers", "Pretend Petroleum"),
)
OTHERS = (
    Firm("KILO", "Kilo Demo Brokers", "Invented Grain Elevators"),
    Firm("LIMA", "Lima Demo Brokers", "Specimen Sugar Mills"),
    Firm("MIKE", "Mike Demo Dealers", "Dummy Cement Works", MemberKind.DEALER),
    Firm("OSCAR", "Oscar Demo Brokers", "Fable Flour Company"),
)
FIRMS = (BUYER, SUPPLIER, RAILWAY, MINE, *RIVALS, *OTHERS)
DEBTOR = Firm("ZULU", "Zulu Demo Brokers", "Phantom Pension Fund")
"""It has no money of its own, and is overdue."""
ISSUERS = {f"{RAILWAY.code}-0002": "Imaginary Treasury", f"{RAILWAY.code}-0003": "Nonexistent Savings Bank"}
TREASURY, SAVINGS_BANK = ISSUERS

REGISTRAR, CLEARING_OFFICER, SECOND_OFFICER = "registrar", "clearing", "clearing2"
REGULATOR, ISSUER = "regulator", "issuer"
SECOND_OPERATOR = "operator2"
COMMITTEE = ("alfa.engineer", "alfa.lawyer")
"""With the buyer's own manager."""
SECRETARY = "secretary"
ARBITRATORS = ("arbitrator", "arbitrator2", "arbitrator3")


@dataclass(frozen=True)
class Persona:
    """A user that a visitor can become with one click."""

    login: str
    title: Text


AS_BUYER = Persona(BUYER.client, _("Buyer"))
AS_BUYERS_BROKER = Persona(BUYER.trader, _("Buyer's broker"))
AS_SUPPLIER = Persona(SUPPLIER.client, _("Supplier"))
AS_SUPPLIERS_BROKER = Persona(SUPPLIER.trader, _("Supplier's broker"))
AS_OPERATOR = Persona(OPERATOR_LOGIN, _("Operator"))
AS_REGISTRAR = Persona(REGISTRAR, _("Registrar"))
AS_CLEARING_OFFICER = Persona(CLEARING_OFFICER, _("Clearing officer"))
AS_ISSUER = Persona(ISSUER, _("Issuer"))
AS_REGULATOR = Persona(REGULATOR, _("Regulator"))
PERSONAS = (
    AS_BUYER,
    AS_BUYERS_BROKER,
    AS_SUPPLIER,
    AS_SUPPLIERS_BROKER,
    AS_OPERATOR,
    AS_REGISTRAR,
    AS_CLEARING_OFFICER,
    Persona(SUPPLIER.admin, _("Administrator")),
    AS_ISSUER,
    AS_REGULATOR,
    Persona(SECRETARY, _("Secretary")),
    Persona(ARBITRATORS[0], _("Arbitrator")),
)


SMALL_SUPPLIER = RIVALS[1]
"""It is not registered for VAT."""


def details(name: str, number: int) -> Details:
    stems = (f"2613{attempt}{number:06}" for attempt in count())
    tax_id = next(f"{stem}{digit}" for stem in stems if (digit := bin_check_digit(stem)) is not None)
    account = f"000KZT{number:010}"
    return Details(
        name=name,
        tax_id=tax_id,
        address=f"{number} Example Street, Almaty",
        iban=f"KZ{iban.calc_check_digits(f'KZ00{account}')}{account}",
        bank="Nonexistent Bank",
        bic="NONEKZKA",
        kbe="17",
    )


def client_of(firm: Firm) -> Details:
    """As its first client is registered."""
    return details(firm.client_name, 101 + FIRMS.index(firm))


BANK_IBAN = details(EXCHANGE_NAME, 900).iban
STRANGER = details("Unheard-Of Trading", 901)
"""A company that pays the exchange and has no account there."""
