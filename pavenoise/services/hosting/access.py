"""Who may view a workspace and who may change it: the rule alone, with no server."""

import difflib
import ipaddress
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from pavenoise.core.errors import InputError

SECTION = "pavenoise"
ANYONE = "*"
MIN_SECRET_LENGTH = 32
# As long as Streamlit's cookie lasts.
LONGEST_SIGN_IN_HOURS = 30 * 24
_SETTINGS = (
    "editors",
    "private",
    "viewers",
    "provider_verifies_email",
    "sign_in_hours",
    "editor_claims",
    "viewer_claims",
)
# A user, or any tenant's administrator, can set these.
_NO_PROOF = ("email", "name", "preferred_username", "unique_name", "upn")
# Claims that a sign-in must all have.
ClaimRule = frozenset[tuple[str, str]]
_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_PROXY_HEADER = re.compile(r"via|.*forwarded.*|x-original-.*|.*-(real|client|connecting)-ip")
_ADDRESS = re.compile(r"[^@\s,;<>*]+@[^@\s,;<>*]+")


@dataclass(frozen=True)
class Policy:
    """The server's settings. ``viewers`` holds addresses, whole domains as ``@example.org``, or ``*``."""

    editors: frozenset[str] = frozenset()
    private: bool = False
    viewers: frozenset[str] = frozenset()
    provider_verifies_email: bool = False
    offers_sign_in: bool = False
    sign_in_hours: float = LONGEST_SIGN_IN_HOURS
    editor_claims: tuple[ClaimRule, ...] = ()
    viewer_claims: tuple[ClaimRule, ...] = ()


@dataclass(frozen=True)
class Rights:
    """``email`` is the address that the provider vouches for, if there is one. History records ``name``."""

    may_view: bool
    may_edit: bool = False
    signed_in: bool = False
    email: str | None = None
    name: str = ""


def rights_of(policy: Policy, claims: Mapping[str, Any], *, local: bool = False) -> Rights:
    """``claims`` are those of the visitor's ID token, with ``is_logged_in``."""
    signed_in = policy.offers_sign_in and claims.get("is_logged_in") is True
    email = _vouched_for(policy, claims) if signed_in else None
    named_editor = email in policy.editors or (signed_in and _meets_any(policy.editor_claims, claims))
    may_edit = named_editor or (local and not policy.private)
    names = {ANYONE, email, f"@{email.partition('@')[2]}"} if email else {ANYONE}
    named_viewer = signed_in and (bool(names & policy.viewers) or _meets_any(policy.viewer_claims, claims))
    may_view = may_edit or not policy.private or named_viewer
    return Rights(
        may_view, may_edit, signed_in, email, (email or _unproven_name(claims)) if signed_in else ""
    )


def _meets_any(rules: tuple[ClaimRule, ...], claims: Mapping[str, Any]) -> bool:
    def has(name: str, value: str) -> bool:
        held = claims.get(name)
        return value in held if isinstance(held, list | tuple) else held == value

    # Each of a provider's tenants hands out its own roles and ids, so a rule must say whose it means.
    return any(
        all(has(*pair) for pair in rule) and ("tid" not in claims or "tid" in dict(rule)) for rule in rules
    )


def _unproven_name(claims: Mapping[str, Any]) -> str:
    """What they call themselves, and the id that proves who they are."""
    called = claims.get("preferred_username") or claims.get("name") or "someone"
    return f"{str(called)[:100]} ({claims.get('oid') or claims.get('sub')})"


def why_not_named(policy: Policy, claims: Mapping[str, Any]) -> str:
    """For the log: why a sign-in that is neither editor nor listed viewer is not, and the remedy."""
    if "_claim_names" in claims:
        return "They are in too many groups for the token to list. Name them by an app role instead."
    if _vouched_for(policy, claims):
        return "Their address is on no list. Add it to editors or viewers."
    if "tid" in claims:
        ids = f'{{tid = "{claims["tid"]}", oid = "{claims.get("oid", "…")}"}}'
        return (
            "Microsoft Entra sends no email_verified, and its addresses are no proof. "
            f"Add {ids} to editor_claims or viewer_claims, or name their role there with that tid."
        )
    return (
        "The provider did not mark their address as email_verified. Name them in editor_claims or "
        "viewer_claims or, if its users cannot choose their own address, set provider_verifies_email."
    )


def has_expired(policy: Policy, claims: Mapping[str, Any], now_s: float) -> bool:
    """Counted from the ID token's issue. Its own ``exp`` limits only its delivery, and is about an hour."""
    issued_s = claims.get("iat")
    return not (isinstance(issued_s, int | float) and now_s < issued_s + policy.sign_in_hours * 3600)


def _vouched_for(policy: Policy, claims: Mapping[str, Any]) -> str | None:
    email, verified = claims.get("email"), claims.get("email_verified", policy.provider_verifies_email)
    # Some providers send the flag as text.
    if isinstance(email, str) and _ADDRESS.fullmatch(email) and (verified is True or verified == "true"):
        return _folded(email)
    return None


def _folded(address: str) -> str:
    # Bytes fold A to Z alone: str.lower would turn a stranger's kelvin sign into an editor's k.
    return address.encode(errors="replace").lower().decode()


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def is_local(listening_on: str | None, port: int, headers: Mapping[str, str]) -> bool:
    """Whether a request came straight from this machine, to a server that nothing else can reach."""
    given = {name.lower(): value.lower() for name, value in headers.items()}
    if not is_loopback(listening_on) or any(map(_PROXY_HEADER.fullmatch, given)):
        return False
    try:
        asked = urlsplit(f"//{given.get('host', '')}")
        ours = is_loopback(asked.hostname) and (asked.port or 80) == port
    except ValueError:
        return False
    # A proxy that rewrites Host still passes on the address in the browser, as Origin.
    return ours and given.get("origin", f"//{asked.netloc}").partition("//")[2] == asked.netloc


def policy_from(secrets: Mapping[str, Any], base_path: str = "") -> Policy:
    """The policy in a parsed secrets.toml. A slip that could leave a server open is refused, not ignored."""
    _refuse_strays(secrets)
    given = secrets.get(SECTION, {})
    if not isinstance(given, Mapping):
        raise InputError(f"{SECTION} must be a section: write [{SECTION}] on a line of its own.")
    if unknown := sorted(set(given) - set(_SETTINGS)):
        raise InputError(f"[{SECTION}] has no setting {unknown[0]}. It takes {', '.join(_SETTINGS)}.")
    editors, viewers = _addresses(given, "editors"), _addresses(given, "viewers")
    private = _flag(given, "private")
    editor_claims, viewer_claims = _claim_rules(given, "editor_claims"), _claim_rules(given, "viewer_claims")
    if (viewers or viewer_claims) and not private:
        raise InputError("viewers limits nobody without private = true. Add that, or remove viewers.")
    if private and not (editors or viewers or editor_claims or viewer_claims):
        raise InputError("With private = true and no viewers or editors, nobody could get in. List some.")
    offers_sign_in = bool(editors or editor_claims or private)
    if offers_sign_in:
        _check_provider(secrets.get("auth"), base_path)
    hours = given.get("sign_in_hours", LONGEST_SIGN_IN_HOURS)
    if type(hours) not in (int, float) or not 0 < hours <= LONGEST_SIGN_IN_HOURS:
        raise InputError(f"sign_in_hours must be a number above 0, and at most {LONGEST_SIGN_IN_HOURS}.")
    return Policy(
        editors,
        private,
        viewers,
        _flag(given, "provider_verifies_email"),
        offers_sign_in,
        hours,
        editor_claims,
        viewer_claims,
    )


def _refuse_strays(secrets: Mapping[str, Any]) -> None:
    places = [secrets]
    for name, section in secrets.items():
        misspelt = name != SECTION and difflib.get_close_matches(name.lower(), [SECTION])
        if isinstance(section, Mapping) and (name == "auth" or misspelt):
            places.append(section)
    if strays := [name for name in _SETTINGS for place in places if name in place]:
        raise InputError(f"{strays[0]} has no effect where it stands. Put it under a line [{SECTION}].")


def _flag(given: Mapping[str, Any], name: str) -> bool:
    value = given.get(name, False)
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, without quotation marks.")
    return value


def _addresses(given: Mapping[str, Any], name: str) -> frozenset[str]:
    entries = given.get(name, [])
    if not isinstance(entries, list) or not all(isinstance(entry, str) for entry in entries):
        raise InputError(f'{name} must be a list, such as ["ann@example.org"].')
    for entry in map(str.strip, entries):
        is_group = entry == ANYONE or (_ADDRESS.fullmatch(f"someone{entry}") and entry.startswith("@"))
        if not _ADDRESS.fullmatch(entry) and not (is_group and name == "viewers"):
            groups = f', a domain such as "@example.org", or "{ANYONE}"' * (name == "viewers")
            raise InputError(f'{name} holds "{entry}". Each entry must be one e-mail address{groups}.')
    return frozenset(_folded(entry.strip()) for entry in entries)


def _claim_rules(given: Mapping[str, Any], name: str) -> tuple[ClaimRule, ...]:
    rules = given.get(name, [])
    if not isinstance(rules, list) or not all(
        isinstance(rule, Mapping)
        and rule
        and all(isinstance(value, str) and value for value in rule.values())
        for rule in rules
    ):
        raise InputError(f'{name} must be a list, such as [{{tid = "…", roles = "Editor"}}].')
    for rule in rules:
        if unproven := [claim for claim in _NO_PROOF if claim in rule]:
            raise InputError(f"{name} names {unproven[0]}, which is no proof. Use oid, sub, roles or groups.")
        if "oid" in rule and "tid" not in rule:
            raise InputError(f"In {name}, an oid needs its tenant's tid beside it.")
        if name == "editor_claims" and set(rule) <= {"tid", "iss", "aud"}:
            raise InputError(f"{name} would let a whole tenant edit. Add oid, roles or groups to the rule.")
    return tuple(frozenset(rule.items()) for rule in rules)


def _check_provider(auth: Any, base_path: str) -> None:
    given = auth if isinstance(auth, Mapping) else {}
    if missing := [key for key in _AUTH_KEYS if not (isinstance(given.get(key), str) and given[key])]:
        raise InputError(f"Signing in needs an [auth] section with {', '.join(missing)}.")
    if len(given["cookie_secret"]) < MIN_SECRET_LENGTH:
        raise InputError(
            f"Whoever guesses cookie_secret can pass as an editor. Make it at least {MIN_SECRET_LENGTH} "
            'random characters: python -c "import secrets; print(secrets.token_hex())"'
        )
    path = "/".join(filter(None, [base_path.strip("/"), "oauth2callback"]))
    if not re.fullmatch(rf"https?://.+/{re.escape(path)}", given["redirect_uri"]):
        raise InputError(f"redirect_uri must be the address that visitors use, ending in /{path}.")
