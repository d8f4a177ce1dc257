"""Downloading a page's report, and reading it as its recipient would: from a file, with no network."""

import contextlib


def download(app, folder, format="html", offer=0, menu="report"):
    button = app.page.locator(f".st-key-{menu}-{offer}-{format} button")
    app.page.locator(f".st-key-{menu}").get_by_role("button").first.click()
    with app.page.expect_download() as started:
        button.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    app.page.keyboard.press("Escape")
    button.wait_for(state="hidden")
    return path


@contextlib.contextmanager
def opened(browser, path):
    """Fails if the file asks for anything, breaks its own policy, or leaves a chart undrawn."""
    with contextlib.closing(browser.new_context(offline=True)) as context:
        page, faults = context.new_page(), []
        page.on("request", lambda asked: asked.url.startswith(("data:", "blob:")) or faults.append(asked.url))
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type != "error" or faults.append(message.text))
        page.goto(path.as_uri())
        page.wait_for_function(
            "() => [...document.querySelectorAll('[data-figure]')].every(chart => "
            "chart.querySelector('.infolayer g'))"
        )
        yield page
        assert faults == [path.as_uri()]
