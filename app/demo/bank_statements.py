"""The sandbox's bank, which writes its statements for 1C."""

from collections.abc import Sequence
from datetime import date

from app.demo import cast
from clearing.bank.formats.values import Entry
from clearing.bank.reconciliation import reconcile
from clearing.bank.statements import UploadStatement
from clearing.bank.tables import WithdrawalState
from clearing.bank.withdrawal_queries import list_withdrawals
from core.base.money import MONEY
from core.reference.context import Context
from core.reference.members.companies import Details
from core.store.files import Download
from core.store.paging import LARGEST_PAGE, PageQuery


def one_c_statement(iban: str, day: date, opening_minor: int, entries: Sequence[Entry]) -> bytes:
    days = [day, *(entry.day for entry in entries)]
    heading = [f"ДатаНачала={min(days):%d.%m.%Y}", f"ДатаКонца={max(days):%d.%m.%Y}", f"РасчСчет={iban}"]
    came = sum(entry.amount_minor for entry in entries if entry.amount_minor > 0)
    went = came - sum(entry.amount_minor for entry in entries)
    lines = ["1CClientBankExchange", "ВерсияФормата=1.03", "Кодировка=UTF-8", *heading]
    lines += [
        "СекцияРасчСчет",
        *heading,
        f"НачальныйОстаток={MONEY.decimal(opening_minor)}",
        f"ВсегоПоступило={MONEY.decimal(came)}",
        f"ВсегоСписано={MONEY.decimal(went)}",
        f"КонечныйОстаток={MONEY.decimal(opening_minor + came - went)}",
        "КонецРасчСчет",
    ]
    for entry in entries:
        is_in = entry.amount_minor > 0
        ours, theirs = ("Получатель", "Плательщик") if is_in else ("Плательщик", "Получатель")
        lines += [
            "СекцияДокумент=Платежное поручение",
            f"Номер={entry.document}",
            f"Дата={entry.day:%d.%m.%Y}",
            f"{'ДатаПоступило' if is_in else 'ДатаСписано'}={entry.day:%d.%m.%Y}",
            f"Сумма={MONEY.decimal(abs(entry.amount_minor))}",
            f"{ours}Счет={iban}",
            f"{theirs}={entry.counterparty}",
            f"{theirs}ИНН={entry.counterparty_tax_id}",
            f"{theirs}Счет={entry.counterparty_account}",
            f"НазначениеПлатежа={entry.purpose}",
            "КонецДокумента",
        ]
    return "\r\n".join([*lines, "КонецФайла", ""]).encode()


def payment(day: date, document: int, amount: int, payer: Details, purpose: str) -> Entry:
    return Entry(
        line=0,
        day=day,
        amount_minor=amount * MONEY.one,
        purpose=purpose,
        document=str(document),
        counterparty=payer.name,
        counterparty_tax_id=payer.tax_id,
        counterparty_account=payer.iban,
    )


def sample_statement(context: Context) -> Download:
    """It goes on from the last one posted, and pays the orders that have been exported since."""
    context.actor.require(UploadStatement.roles)
    day = context.today
    opening = next((one.bank_balance for one in reconcile(context) if one.iban == cast.BANK_IBAN), None)
    # Numbers from the clock, so that each sample brings new payments.
    number = int(context.now.timestamp()) % 10**6 * 10
    entries = [
        payment(day, number + 1, 2_500_000, cast.client_of(cast.BUYER), f"Collateral, {cast.BUYER.account}"),
        payment(day, number + 2, 780_000, cast.client_of(cast.MINE), "Пополнение гарантийного обеспечения"),
        payment(day, number + 3, 64_000, cast.STRANGER, "Invoice 118 for stationery"),
    ]
    entries += [
        Entry(
            line=0,
            day=day,
            amount_minor=-MONEY.units(one.amount),
            purpose=f"{one.number} Withdrawal of funds",
            document=str(one.id),
            counterparty=one.payee,
            counterparty_tax_id=one.payee_tax_id,
            counterparty_account=one.payee_iban,
        )
        for one in list_withdrawals(context, PageQuery(limit=LARGEST_PAGE), [WithdrawalState.EXPORTED]).items
    ]
    content = one_c_statement(cast.BANK_IBAN, day, MONEY.units(opening) if opening else 0, entries)
    return Download(f"statement-{day}.txt", content)


def sample_table(context: Context) -> Download:
    """As a bank's website exports it: with a column and a word that only an officer can explain."""
    context.actor.require(UploadStatement.roles)
    number = int(context.now.timestamp()) % 10**6 * 10
    payments = (
        (cast.BUYER, "1 200 000,00", "Проведён"),
        (cast.MINE, "450 000,00", "Проведён"),
        (cast.BUYER, "3 000 000,00", "На контроле"),
    )
    lines = [
        f"Выписка по счёту {cast.BANK_IBAN}",
        "Дата операции;Номер документа;Дебет;Кредит;Этап;Контрагент;Назначение платежа",
        *(
            f"{context.today:%d.%m.%Y};{number + 5 + place};;{amount};{stage};"
            f"{cast.client_of(firm).name};Гарантийное обеспечение, счёт {firm.account}"
            for place, (firm, amount, stage) in enumerate(payments)
        ),
    ]
    return Download(f"export-{context.today}.csv", "\r\n".join(lines).encode("utf-8-sig"))
