"""Open pages from disk in Chromium and Firefox, and look for what a reader would see go wrong."""

import json
import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

CHROMIUM = (
    os.environ.get("LATENTLIFE_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
)
FIREFOX = os.environ.get("LATENTLIFE_FIREFOX") or shutil.which("firefox-esr") or shutil.which("firefox")
WIDE, SQUARE, PHONE = ({"width": w, "height": h} for w, h in [(1280, 720), (1024, 768), (360, 740)])

RAW_TEX = r"""() => {
  const copy = document.body.cloneNode(true);
  copy.querySelectorAll("pre, code, script").forEach((node) => node.remove());
  return copy.textContent.match(/.{0,30}(\$|\\[a-zA-Z]+|@pause).{0,30}/g) || [];
}"""
BROKEN_IMAGES = "() => [...document.images].filter((image) => !image.naturalWidth).map((image) => image.alt)"
# The titles of the slides on which, with every step revealed, something leaves its place or the window.
OVERFLOWING = """() => Reveal.getSlides().flatMap((slide, number) => {
  Reveal.slide(number, 0, 999);
  const body = (slide.querySelector(".body") || slide.querySelector(".sheet")).getBoundingClientRect();
  const frame = { top: 0, left: 0, right: innerWidth, bottom: innerHeight };
  const beyond = (node, box) => {
    const r = node.getBoundingClientRect();
    const by = [box.top - r.top, r.bottom - box.bottom, box.left - r.left, r.right - box.right];
    return r.width && Math.max(...by) > 4;
  };
  const hidden = slide.querySelector(".fragment:not(.visible)");
  const spills = [...slide.querySelectorAll(".body *, h1")].some((node) => beyond(node, body));
  const title = `${number}: ${slide.querySelector("h1, h2").textContent}`;
  return hidden || spills || beyond(slide.querySelector(".sheet"), frame) ? [title] : [];
})"""
# axe passes over what is hidden, so this lays out every slide and opens every fold.
UNFOLD = """() => {
  document.querySelectorAll("main details").forEach((fold) => (fold.open = true));
  if (!window.Reveal) return;
  const sheets = document.querySelectorAll(".sheet");
  document.body.replaceChildren(...sheets);
  document.body.className = document.documentElement.className = "";
}"""
# What makes the whole page scroll sideways, or scrolls where the keyboard cannot go.
OUT_OF_REACH = """() => {
  window.markWhatScrolls?.();
  return [document.documentElement, ...document.querySelectorAll("main :is(div, pre, span.math)")]
    .filter((node) => node.scrollWidth > node.clientWidth + 1 && !node.hasAttribute("tabindex"))
    .filter((node) => node === document.documentElement || getComputedStyle(node).overflowX !== "visible")
    .map((node) => node.outerHTML.slice(0, 100));
}"""
# Most of axe's time goes on repeats: table rows, a formula's symbols, and code in a colour that it has seen.
WITHOUT_REPEATS = """() => {
  document.querySelectorAll("tbody tr:nth-child(n + 3)").forEach((row) => row.remove());
  for (const formula of document.querySelectorAll("math")) formula.outerHTML = "<i>formula</i>";
  const seen = new Set();
  for (const token of document.querySelectorAll(".code span")) {
    if (seen.has(token.className)) token.replaceWith(token.textContent);
    else seen.add(token.className);
  }
  document.body.normalize();
}"""
# Firefox is asked not to call home, and cannot look up a name if it tries.
OFFLINE = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.region.network.url": "",
    "browser.safebrowsing.update.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.disable_open_during_load": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "services.settings.server": "data:,",
    "toolkit.telemetry.enabled": False,
}


@contextmanager
def chromium():
    """One offline window for every page, since a new window costs as much as a page's checks."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        window = playwright.chromium.launch(executable_path=CHROMIUM).new_context(viewport=WIDE, offline=True)
        window.new_page()  # a window closes with its last tab
        yield window


@contextmanager
def opened(browser, path):
    """In a new tab. Afterwards the page must have logged no error and asked nothing of the network."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url)
    )
    try:
        page.goto(path.as_uri())
        page.evaluate("document.fonts.ready")
        page.wait_for_function("!window.Reveal || document.body.classList.contains('ready')")
        assert page.evaluate(BROKEN_IMAGES) == []
        yield page
    finally:
        for tab in browser.pages[1:]:  # with any that the page opened
            tab.close()
    assert faults == [], faults


def overflowing(page):
    found = []
    for shape in SQUARE, WIDE:
        page.set_viewport_size(shape)
        page.evaluate("Reveal.layout()")
        found += page.evaluate(OVERFLOWING)
    return list(dict.fromkeys(found))


def faults_on_a_phone(page):
    page.set_viewport_size(PHONE)
    page.evaluate(UNFOLD)
    found = page.evaluate(OUT_OF_REACH)
    page.set_viewport_size(WIDE)
    return found


def serious_faults(page):
    """As axe rates them. This leaves the page thinned out."""
    from axe_playwright_python.sync_playwright import Axe

    options = {"resultTypes": ["violations"], "preload": False}
    page.evaluate(UNFOLD)
    page.evaluate(WITHOUT_REPEATS)
    violations = Axe().run(page, options=options).response["violations"]
    return [
        (fault["id"], node["html"][:200])
        for fault in violations
        for node in fault["nodes"]
        if node["impact"] in ("serious", "critical")
    ]


@contextmanager
def firefox(profile):
    from marionette_driver.marionette import Marionette

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    settings = OFFLINE | {"marionette.port": port}
    lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in settings.items()]
    (profile / "user.js").write_text("\n".join(lines))
    process = subprocess.Popen(
        [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", profile],
        env=os.environ | {"MOZ_CRASHREPORTER_DISABLE": "1", "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        driver = Marionette("127.0.0.1", port=port)
        driver.raise_for_port(timeout=120)
        driver.start_session()
        yield driver
        driver.delete_session()
    finally:
        process.terminate()
        process.wait()
