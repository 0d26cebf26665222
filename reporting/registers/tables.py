from datetime import datetime

from core.store.columns import Sealed, Stored, instant, refers


class ReportChoice(Stored, table=True):
    __tablename__ = "report_choice"

    member_id: int = refers("member", primary_key=True)
    summary: bool
    """One summary for a session, instead of a report on each of its deals."""


class RegisterSigning(Sealed, table=True):
    __tablename__ = "register_signing"

    session_id: int = refers("trading_session", unique=True)
    at: datetime = instant()
    certificate_id: int = refers("user_certificate")
