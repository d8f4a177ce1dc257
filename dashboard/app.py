"""The dashboard's entry point: ``streamlit run dashboard/app.py``. ``server.py`` adds a gate."""

from pathlib import Path

import streamlit as st

from hosting import account, preload, sharing
from parts import links, popups, updates
from parts.pages import PAGES, page_at
from parts.text import guarded

HERE = Path(__file__).parent


def _pages() -> list[st.Page]:
    pages = [page_at(path) for path in PAGES]
    # A default page answers only at "/", so Network is listed again to keep its own address.
    home = st.Page(
        lambda: st.switch_page(pages[0], query_params=links.current()),
        title="Home",
        default=True,
        visibility="hidden",
    )
    return [home, *pages]


preload.wait()
st.set_page_config(page_title="pavenoise", page_icon=str(HERE / "icon.svg"), layout="wide")
st.logo(str(HERE / "logo.svg"), size="large")
st.html(HERE / "style.css")
sharing.keep_downloads()
rights = account.admitted()
# Even behind a shut door the pages are declared, so that a link's address lasts until the sign-in.
page = st.navigation(_pages(), position="top" if rights else "hidden")
updates.watch()
if rights is None:
    account.door()
    st.stop()
account.badge(rights)
links.begin(page.url_path)
popups.show(page.url_path, may_edit=rights.may_edit)
notices = st.container()
with guarded(), sharing.turn(sharing.work_on(page.url_path)):
    page.run()
# An editor's own change must not wipe out the message that it was made. The poll brings them up to date.
if not rights.may_edit:
    updates.start_again_if_changed(once=True)
for note in links.publish():
    notices.info(note)
