"""Who may view and who may edit. The expected values are the rules as docs/hosting.md states them."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.services.hosting.access import (
    Policy,
    has_expired,
    is_local,
    policy_from,
    rights_of,
    why_not_named,
)

AUTH = {
    "redirect_uri": "https://roads.example.org/oauth2callback",
    "cookie_secret": "x" * 32,
    "client_id": "id",
    "client_secret": "secret",
    "server_metadata_url": "https://login.example.org/.well-known/openid-configuration",
}


def policy(**settings):
    return policy_from({"auth": AUTH, "pavenoise": {"editors": [" Kate@Example.org"], **settings}})


def claims(email, **others):
    return {"is_logged_in": True, "email": email, "email_verified": True, **others}


@pytest.mark.parametrize(
    ("visitor", "may_edit"),
    [
        (claims("kate@example.org"), True),
        (claims("KATE@example.ORG"), True),
        (claims("kate@example.org", email_verified="true"), True),
        (claims("kate@example.org", email_verified="false"), False),
        (claims("kate@example.org", email_verified=False), False),
        (claims("kate@example.org", is_logged_in=False), False),
        ({"is_logged_in": True, "email": "kate@example.org"}, False),
        ({"email": "kate@example.org", "email_verified": True}, False),
        (claims("\N{KELVIN SIGN}ate@example.org"), False),
        (claims("kate@example.org.uk"), False),
        (claims("kate@example.org\n"), False),
        (claims(["kate@example.org"]), False),
        ({}, False),
    ],
)
def test_an_editor_has_a_listed_and_verified_address(visitor, may_edit):
    rights = rights_of(policy(), visitor)
    assert (rights.may_view, rights.may_edit) == (True, may_edit)


def test_trusting_the_provider_excuses_a_missing_claim_but_not_a_denial():
    trusting = policy(provider_verifies_email=True)
    assert rights_of(trusting, {"is_logged_in": True, "email": "kate@example.org"}).may_edit
    assert not rights_of(trusting, claims("kate@example.org", email_verified=False)).may_edit


@pytest.mark.parametrize(
    ("viewers", "visitor", "may_view"),
    [
        ([], claims("kate@example.org"), True),
        ([], claims("bob@example.org"), False),
        (["bob@example.org"], claims("Bob@example.org"), True),
        (["@Example.org"], claims("bob@example.org"), True),
        (["@example.org"], claims("bob@example.org", email_verified=False), False),
        (["@example.org"], claims("bob@notexample.org"), False),
        (["@example.org"], claims("bob@mail.example.org"), False),
        (["@example.org"], claims("bob@example.org@elsewhere.example"), False),
        (["*"], {"is_logged_in": True}, True),
        (["*"], {}, False),
    ],
)
def test_a_private_server_admits_those_listed(viewers, visitor, may_view):
    assert rights_of(policy(private=True, viewers=viewers), visitor).may_view is may_view


def test_the_local_user_edits_unless_the_server_is_private():
    assert rights_of(Policy(), {}, local=True).may_edit
    assert not rights_of(Policy(), {}).may_edit
    assert not rights_of(policy(private=True), {}, local=True).may_view


ANYTHING = st.none() | st.booleans() | st.text() | st.emails() | st.lists(st.text())


@given(st.dictionaries(st.sampled_from(["is_logged_in", "email", "email_verified"]), ANYTHING))
def test_no_odd_claims_open_a_private_server(visitor):
    rights = rights_of(policy(private=True), visitor)
    assert not rights.may_view
    assert not rights.may_edit


@pytest.mark.parametrize(
    ("address", "headers", "local"),
    [
        ("127.0.0.1", {}, True),
        ("localhost", {"Host": "LocalHost:8501", "Origin": "http://localhost:8501"}, True),
        ("::1", {"Host": "[::1]:8501"}, True),
        ("0.0.0.0", {}, False),
        ("192.0.2.7", {}, False),
        (None, {}, False),
        ("127.0.0.1", {"Host": "roads.example.org:8501"}, False),
        ("127.0.0.1", {"Host": "127.0.0.1.example.org:8501"}, False),
        ("127.0.0.1", {"Host": "localhost:8080"}, False),
        ("127.0.0.1", {"Host": "localhost"}, False),
        ("127.0.0.1", {"Host": "[:x"}, False),
        ("127.0.0.1", {"Host": ""}, False),
        ("127.0.0.1", {"Origin": "https://roads.example.org"}, False),
        ("127.0.0.1", {"Origin": "http://127.0.0.1:3000"}, False),
        ("127.0.0.1", {"Origin": "null"}, False),
        *(
            ("127.0.0.1", {name: "127.0.0.1"}, False)
            for name in ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-IP", "Via")
        ),
    ],
)
def test_local_means_straight_from_this_machine(address, headers, local):
    assert is_local(address, 8501, {"Host": "127.0.0.1:8501"} | headers) is local


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("private = true", "no effect where it stands"),
        ("[auth]\nprivate = true", "no effect where it stands"),
        ("[PaveNoise]\nprivate = true", "no effect where it stands"),
        ("pavenoise = true", "must be a section"),
        ("[pavenoise]\nprivat = true", "no setting privat"),
        ('[pavenoise]\nprivate = "false"', "true or false"),
        ("[pavenoise]\nprivate = true", "nobody could get in"),
        ('[pavenoise]\nviewers = ["a@example.org"]', "without private = true"),
        ('[pavenoise]\neditors = "a@example.org"', "must be a list"),
        ('[pavenoise]\neditors = ["@example.org"]', "one e-mail address"),
        ('[pavenoise]\neditors = ["*"]', "one e-mail address"),
        ('[pavenoise]\neditors = ["a@example.org, b@example.org"]', "one e-mail address"),
        ('[pavenoise]\neditors = ["a@example.org"]', "needs an .auth. section with redirect_uri"),
    ],
)
def test_a_slip_in_the_settings_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        policy_from(tomllib.loads(text))


def test_the_providers_settings_are_checked():
    settings = {"pavenoise": {"editors": ["a@example.org"]}}
    with pytest.raises(InputError, match="at least 32"):
        policy_from(settings | {"auth": AUTH | {"cookie_secret": "change me"}})
    with pytest.raises(InputError, match="ending in /noise/oauth2callback"):
        policy_from(settings | {"auth": AUTH}, "/noise")


def test_another_programs_secrets_are_no_concern():
    assert policy_from({"github": {"private": True}, "auth": {"client_id": "id"}}) == Policy()


@pytest.mark.parametrize(("settings", "life_s"), [({}, 30 * 86400), ({"sign_in_hours": 8}, 8 * 3600)])
def test_a_sign_in_expires_counted_from_its_issue(settings, life_s):
    issued = {"iat": 1000, "exp": 4600}
    assert not has_expired(policy(**settings), issued, 1000 + life_s - 1)
    assert has_expired(policy(**settings), issued, 1000 + life_s)
    assert has_expired(policy(**settings), {}, 0)


@pytest.mark.parametrize("hours", [0, 721, "8", True, float("nan")])
def test_a_sign_in_cannot_outlast_its_cookie(hours):
    with pytest.raises(InputError, match="sign_in_hours"):
        policy(sign_in_hours=hours)


ENTRA = {"is_logged_in": True, "tid": "ours", "oid": "1-2", "preferred_username": "kate@example.org"}
ENTRA |= {"email": "kate@example.org", "roles": ["Reader", "Editor"], "groups": ["g1"]}


@pytest.mark.parametrize(
    ("rule", "changes", "may_edit"),
    [
        ({"tid": "ours", "oid": "1-2"}, {}, True),
        ({"tid": "ours", "roles": "Editor"}, {}, True),
        ({"tid": "ours", "groups": "g1"}, {}, True),
        ({"tid": "ours", "roles": "Editor"}, {"tid": "theirs"}, False),
        ({"tid": "ours", "roles": "Edit"}, {"roles": "Editor"}, False),
        ({"roles": "Editor"}, {}, False),
        ({"tid": "ours", "oid": "1-2"}, {"is_logged_in": False}, False),
    ],
)
def test_claims_name_an_editor_within_one_tenant(rule, changes, may_edit):
    assert rights_of(policy(editor_claims=[rule]), ENTRA | changes).may_edit == may_edit


def test_an_entra_address_names_nobody_and_the_log_is_told_the_remedy():
    rights = rights_of(policy(private=True), ENTRA)
    assert (rights.may_view, rights.name) == (False, "kate@example.org (1-2)")
    assert '{tid = "ours", oid = "1-2"}' in why_not_named(policy(), ENTRA)
    assert rights_of(policy(private=True, viewer_claims=[{"tid": "ours"}]), ENTRA).may_view


@pytest.mark.parametrize(
    "rule", [{}, {"oid": "1"}, {"tid": "t"}, {"tid": "t", "email": "a@b"}, {"roles": ["a"]}, "t/1"]
)
def test_a_rule_that_proves_nothing_is_refused(rule):
    with pytest.raises(InputError, match="editor_claims"):
        policy(editor_claims=[rule])
