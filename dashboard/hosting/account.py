"""Signing in and out, and what someone sees who may not view."""

import logging

import streamlit as st

from hosting import session
from parts.text import headline, literal
from pavenoise.core.errors import PavenoiseError
from pavenoise.services.hosting.access import Rights, why_not_named

_UNVERIFIED = (
    "You are not on this dashboard's list, and your sign-in provider has not verified your e-mail address. "
    "Ask whoever sent you the link: the server's log says how to add you."
)


def admitted() -> Rights | None:
    """This visitor's rights, or None if they may not view."""
    try:
        rights = session.rights()
    except PavenoiseError as error:
        logging.getLogger("pavenoise").error("The sign-in settings cannot be used. %s", error)
        return None
    shut_out = not rights.may_view or not (rights.may_edit or rights.email or session.policy().private)
    if rights.signed_in and shut_out and not st.session_state.get("_refusal-logged"):
        st.session_state["_refusal-logged"] = True
        why = why_not_named(session.policy(), st.user.to_dict())
        denied = "edit" if rights.may_view else "view"
        logging.getLogger("pavenoise").warning("%r signed in, and may not %s. %s", rights.name, denied, why)
    return rights if rights.may_view else None


def door() -> None:
    """The whole page, for someone who was not admitted."""
    st.container(horizontal=True).title("Road surface noise")
    try:
        rights = session.rights()
    except PavenoiseError:
        st.error("This server's sign-in settings are faulty, so it shows nothing. Its log says what to mend.")
        return
    if not rights.signed_in:
        headline("This dashboard is private. Sign in to see it.")
    elif rights.email:
        headline(f"{rights.email} is not on this dashboard's list. Ask whoever sent you the link to add you.")
    else:
        headline(_UNVERIFIED)
    _button(rights)


def badge(rights: Rights) -> None:
    """Says who is here and what they may do. The local editor needs no telling."""
    if rights.may_edit and not rights.signed_in:
        return
    label, icon = ("Editor", "edit") if rights.may_edit else ("Viewing only", "visibility")
    with st.container(key="account"), st.popover(label, icon=f":material/{icon}:", type="tertiary"):
        if rights.may_edit:
            st.write(f"History records your changes as {literal(rights.name)}.")
        else:
            st.write("Try anything you like. Nothing you do changes the data, or what others see.")
            if rights.signed_in:
                st.caption(f"{literal(rights.name)} is not an editor.")
        if session.policy().offers_sign_in:
            _button(rights)


def _button(rights: Rights) -> None:
    if rights.signed_in:
        st.button("Sign out", on_click=session.sign_out)
    else:
        st.button("Sign in to edit" if rights.may_view else "Sign in", on_click=st.login, type="primary")
