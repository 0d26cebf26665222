"""What an applicant meets while it waits."""

import pytest
from msgspec.structs import replace

from core.base.access import Role
from core.reference.members.applications import AdmitMember, Ground, RefuseMembership
from core.reference.members.secrets import password_secret
from core.store.outbox import Lane
from tests.support import oversight
from tests.support.mail import mail_server
from tests.support.outsiders import PASSWORD
from tests.support.site import served
from tests.support.world import OPERATOR, details

pytestmark = pytest.mark.rule("MEM-1")


def test_it_is_told_by_e_mail_and_gets_another_login_if_its_own_is_taken(one_world):
    world = one_world
    for number, changes in (
        (50, {"language": "en"}),
        (51, {"email": "second@example.com", "language": "en", "details": details("New Dealers", 50)}),
    ):
        world.do(None, oversight.application(number, **changes))
    assert world.refused(None, oversight.application(52, email="no address")).field == "email"
    world.add_user("new50.admin", Role.REGISTRAR)
    assert world.refused(OPERATOR, AdmitMember(1, "NEW", other_login=OPERATOR)).field == "other_login"
    world.do(OPERATOR, AdmitMember(1, "NEW"))
    world.do(OPERATOR, RefuseMembership(2, Ground.DUPLICATE, "It has been admitted"))
    assert world.user("new50.admin.2").role == "member_admin"
    with mail_server() as postbox, served(world, smtp=postbox.url, mail_from="exchange@example.org") as site:
        while site.service.workers[Lane.MAIL].run_due():
            pass
    received = sorted(postbox.received, key=lambda one: one["Message-ID"])
    assert [one["To"] for one in received] == ["new@example.com"] * 2 + ["second@example.com"] * 2
    filed, admitted, _filed, refused = (" ".join(one.get_content().split()) for one in received)
    assert "is filed" in filed and "Log in as new50.admin.2" in admitted and "a member already" in refused
    assert world.exchange.audit() == []


def test_its_password_is_not_called_wrong(site):
    site.world.do(None, replace(oversight.application(), password=password_secret(PASSWORD)))
    answers = [
        site.reader().send("/login", login="new50.admin", password=one).text
        for one in (PASSWORD, "a wrong password")
    ]
    assert [("waits for a decision" in one, "is wrong" in one) for one in answers] == [
        (True, False),
        (False, True),
    ]
