"""Signing in and out, and what someone sees who may not view."""

import logging

import streamlit as st

from hosting import session
from parts.text import headline, literal
from pavenoise.core.errors import PavenoiseError
from pavenoise.services.hosting.access import Rights

_UNVERIFIED = "Your sign-in provider has not verified your e-mail address, so it cannot be checked."


def admitted() -> Rights | None:
    """This visitor's rights, or None if they may not view."""
    try:
        rights = session.rights()
    except PavenoiseError as error:
        logging.getLogger("pavenoise").error("The sign-in settings cannot be used. %s", error)
        return None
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
            st.write(f"History records your changes as {literal(rights.email)}.")
        else:
            st.write("Try anything you like. Nothing you do changes the data, or what others see.")
            if rights.signed_in:
                st.caption(f"{literal(rights.email)} is not an editor." if rights.email else _UNVERIFIED)
        if session.policy().offers_sign_in:
            _button(rights)


def _button(rights: Rights) -> None:
    if rights.signed_in:
        st.button("Sign out", on_click=session.sign_out)
    else:
        st.button("Sign in to edit" if rights.may_view else "Sign in", on_click=st.login, type="primary")
