from datetime import date

import pytest
from argon2 import PasswordHasher

from auctions.procurement.requests import DraftRequest
from core.base.access import Mode, Role
from core.reference.members import secrets
from core.reference.members.credentials import (
    MOST_TOKENS,
    ChangePassword,
    IssueToken,
    LogIn,
    LogOut,
    RevokeToken,
    find_pass,
    list_tokens,
)
from core.reference.members.notices import ReadNotices
from core.reference.members.secrets import password_matches, password_secret, token_secret
from core.reference.members.tables import CredentialKind
from core.reference.members.users import (
    CreateUser,
    ResetPassword,
    RevokeUser,
    SetAuthority,
    list_users,
    show_user,
)
from core.store.command import Secret
from core.store.paging import PageQuery
from tests.support.procurement import terms
from tests.support.world import ALPHA, AUTHORITY_UNTIL, BETA, OPERATOR, at, refusal_of

pytestmark = pytest.mark.rule("MEM-3")

COOKIE, TOKEN = token_secret("a cookie"), token_secret("a token")


def holders(world):
    """Whose are the cookie and the token."""
    pairs = ((CredentialKind.LOGIN, COOKIE), (CredentialKind.TOKEN, TOKEN))
    return [found and found.actor.user_id for found in (world.ask(None, find_pass, *pair) for pair in pairs)]


def let_in(world, who):
    world.do(who, LogIn(COOKIE))
    world.do(who, IssueToken("A robot", TOKEN))
    return world.id_of(who)


def test_an_authority_includes_its_last_day_and_ends_with_it(world):
    trader = world.id_of(ALPHA.trader)
    world.do(ALPHA.admin, SetAuthority(trader, date(2026, 3, 16), Mode.TRADE))
    world.move_to(at("2026-03-16 23:59:59"))
    let_in(world, ALPHA.trader)
    assert holders(world) == [trader, trader]

    world.wait(seconds=1)
    assert holders(world) == [None, None]
    assert world.refused(ALPHA.trader, ReadNotices(1)).code == "authority_ended"


def test_a_revoked_user_loses_everything_at_once_even_within_a_batch(world):
    trader = let_in(world, ALPHA.trader)
    with world.one_batch():
        before = world.send(ALPHA.trader, ReadNotices(1))
        world.send(ALPHA.admin, RevokeUser(trader))
        after = world.send(ALPHA.trader, ReadNotices(1))

    assert before.exception() is None
    assert after.exception().code == "authority_ended"
    assert holders(world) == [None, None]
    assert world.refused(OPERATOR, SetAuthority(trader, AUTHORITY_UNTIL, Mode.TRADE)).code == "user_revoked"


def test_view_mode_allows_only_what_is_personal(one_world):
    world = one_world
    world.do(ALPHA.admin, SetAuthority(world.id_of(ALPHA.trader), AUTHORITY_UNTIL, Mode.VIEW))
    assert world.refused(ALPHA.trader, DraftRequest(terms(world), ALPHA.account)).code == "view_only"
    trader = let_in(world, ALPHA.trader)
    assert holders(world) == [trader, trader]


@pytest.mark.rule("GEN-6", "GEN-7")
def test_an_administrator_reaches_only_the_people_of_its_own_member(world):
    def refusal(who, role, login="someone", **more):
        return world.refused(who, CreateUser(login, "Some One", role, None, **more)).code

    assert refusal(ALPHA.admin, Role.OPERATOR) == "forbidden"
    assert refusal(ALPHA.admin, Role.MEMBER_ADMIN, member="BETA") == "not_found"
    assert refusal(ALPHA.admin, Role.CLIENT, account=BETA.account) == "not_found"
    assert refusal(ALPHA.admin, Role.CLIENT, account="ALPHA") == "required"
    assert refusal(ALPHA.admin, Role.TRADER, member="ALPHA") == "required"
    assert refusal(ALPHA.trader, Role.CLIENT, account=ALPHA.account) == "forbidden"
    assert refusal(OPERATOR, Role.SYSTEM) == "bad_role"
    assert refusal(OPERATOR, Role.REGISTRAR, member="ALPHA") == "staff_as_party"
    assert refusal(OPERATOR, Role.REGISTRAR, " Operator ") == "login_taken"
    assert refusal(OPERATOR, Role.REGISTRAR, "two words") == "bad_login"

    for stranger in (world.id_of(BETA.trader), world.id_of(OPERATOR), 2**70):
        assert world.refused(ALPHA.admin, ResetPassword(stranger, Secret("x"))).code == "not_found"
        assert world.denied(ALPHA.admin, show_user, stranger).code == "not_found"
    assert world.refused(OPERATOR, RevokeUser(world.id_of(OPERATOR))).code == "own_access"
    listed = world.ask(ALPHA.admin, list_users, PageQuery()).items
    assert {user.login for user in listed} == {ALPHA.admin, ALPHA.trader, ALPHA.client}


@pytest.mark.parametrize("ending", ["logout", "change", "reset", "time"])
def test_a_login_ends_and_the_token_stays(one_world, ending):
    world = one_world
    user = let_in(world, ALPHA.client)
    world.wait(hours=12, seconds=-1)
    assert holders(world) == [user, user]
    {
        "logout": lambda: world.do(ALPHA.client, LogOut(COOKIE)),
        "change": lambda: world.do(ALPHA.client, ChangePassword(Secret("new"))),
        "reset": lambda: world.do(ALPHA.admin, ResetPassword(user, Secret("new"))),
        "time": lambda: world.wait(seconds=1),
    }[ending]()
    assert holders(world) == [None, user]


def test_tokens_are_few_and_only_their_owner_revokes_them(one_world):
    world = one_world
    user = let_in(world, ALPHA.client)
    [token] = world.ask(ALPHA.client, list_tokens)
    assert world.ask(None, find_pass, CredentialKind.LOGIN, TOKEN) is None
    assert world.refused(BETA.client, RevokeToken(token.id)).code == "not_found"
    for number in range(1, MOST_TOKENS):
        world.send(ALPHA.client, IssueToken("More", token_secret(str(number))))
    assert world.refused(ALPHA.client, IssueToken("Too many", Secret("x"))).code == "too_many_tokens"
    world.do(ALPHA.client, RevokeToken(token.id))
    assert holders(world) == [user, None]


def test_a_password_matches_however_its_letters_were_composed(monkeypatch):
    monkeypatch.setattr(secrets, "hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))
    stored = password_secret("длинный пароль").digest
    assert password_matches("длинныи\N{COMBINING BREVE} пароль", stored)
    assert not password_matches("длинный Пароль", stored)
    assert not password_matches("decoy", None)
    assert not password_matches("длинный пароль", "not a hash")
    assert refusal_of(password_secret, "9 letters").code == "bad_password"
