"""Tabs that are used again by later tests, each in a browser context of its own.

A new tab takes about four times as long to show a screen as one that has compiled its scripts.
"""

from pathlib import Path

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

VIEWPORT = {"width": 1366, "height": 768}
PROTOCOL = (
    BackMsg.RERUN_SCRIPT_FIELD_NUMBER,
    ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER,
    ForwardMsg.FINISHED_EARLY_FOR_RERUN,
)
WATCH_RUNS = f"({Path(__file__).with_name('script_runs.js').read_text('utf-8')}){PROTOCOL}"
# What these do to a tab cannot be undone, so a test that calls one is the tab's last.
LASTING = ("add_init_script", "expose_binding", "expose_function", "on", "once", "route")


class Tab:
    def __init__(self, browser, **options):
        self.page = page = browser.new_page(viewport=VIEWPORT, **options)
        self.is_reusable = not options
        self.requests, self.errors = [], []
        page.add_init_script(WATCH_RUNS)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        for name in LASTING:
            setattr(page, name, self._spoiling(getattr(page, name)))

    def _spoiling(self, method):
        def call(*arguments, **keywords):
            self.is_reusable = False
            return method(*arguments, **keywords)

        return call

    def prepare(self, color_scheme, offline):
        self.page.set_default_timeout(60_000)
        self.page.set_viewport_size(VIEWPORT)
        self.page.emulate_media(color_scheme=color_scheme, media="null", reduced_motion="null")
        self.page.context.set_offline(offline)

    def clear(self):
        """Leave nothing but compiled scripts: no page, history, storage or cookie."""
        page, devtools = self.page, self.page.context.new_cdp_session(self.page)
        page.evaluate("() => { try { sessionStorage.clear(); localStorage.clear(); } catch {} }")
        page.goto("about:blank")
        page.mouse.move(0, 0)
        devtools.send("Page.resetNavigationHistory")
        for origin in {"/".join(url.split("/")[:3]) for url in self.requests if "://" in url[:8]}:
            kinds = "cookies,local_storage,indexeddb"
            devtools.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": kinds})
        devtools.detach()
        self.requests.clear()
        self.errors.clear()
