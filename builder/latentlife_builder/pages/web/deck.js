const SMALLEST = 73; // per cent: a crowded slide's text shrinks from 34 pixels to 25, and no further

function overflows(sheet) {
  const body = sheet.querySelector(".body");
  if (!body?.firstElementChild) return false;
  const tooTall = body.firstElementChild.offsetTop < body.offsetTop - 1; // the steps are centred
  return tooTall || [body, ...body.querySelectorAll("div.math")].some((node) => node.scrollWidth > node.clientWidth + 2);
}

function fit(sheet) {
  for (const crowded of [false, true]) {
    sheet.classList.toggle("crowded", crowded);
    for (let percent = 100; percent >= SMALLEST; percent -= 3) {
      sheet.style.setProperty("--fit", percent / 100);
      if (!overflows(sheet)) return;
    }
  }
}

// Number the clicks in reading order. The rows of a formula that share a data-step come together.
for (const slide of document.querySelectorAll("section")) {
  let click = -1;
  for (const node of slide.querySelectorAll(".fragment, mtr[data-step]")) {
    if (!node.dataset.step || node.dataset.step !== node.previousElementSibling?.dataset.step) click += 1;
    node.classList.add("fragment");
    node.dataset.fragmentIndex = click;
  }
}

const inControls = (selector) => Reveal.getCurrentSlide().querySelector(`.moving ${selector}`);
function nudge(by) {
  const range = inControls("input");
  range?.stepUp(by);
  range?.dispatchEvent(new Event("input"));
}

// The controls keep their own keys, but a clicker sends Page Up and Page Down, which must still turn the slide.
for (const controls of document.querySelectorAll(".moving .player")) {
  controls.addEventListener("keydown", (event) => {
    const turn = { PageDown: Reveal.next, PageUp: Reveal.prev, Escape: () => {} }[event.key];
    if (turn || [" ", "Enter"].includes(event.key)) event.stopPropagation();
    if (!turn) return;
    event.preventDefault();
    event.target.blur();
    turn();
  });
}

// The presenter view shows a copy of the deck in a frame, and the room's figure follows that copy.
const figures = [...document.querySelectorAll(".moving")];
addEventListener("frame", (event) => {
  if (parent !== window) parent.opener?.postMessage({ figure: figures.indexOf(event.target), frame: event.detail }, "*");
});
addEventListener("message", ({ data }) => {
  const range = figures[data?.figure]?.querySelector("input");
  if (range) Object.assign(range, { value: data.frame }).dispatchEvent(new Event("input"));
});

Reveal.initialize({
  width: 1280, height: 720, margin: 0, minScale: 0.1, maxScale: 10, center: false, controls: false, hash: true,
  transition: "none", scrollActivationWidth: null, pdfSeparateFragments: false,
  defaultTiming: document.querySelector("section + [data-timing]") ? 60 : null,
  plugins: [RevealNotes],
}).then(async () => {
  Reveal.addKeyBinding({ keyCode: 65, key: "A", description: "Play or pause the figure" }, () => inControls("button")?.click());
  Reveal.addKeyBinding({ keyCode: 90, key: "Z", description: "The figure's previous frame" }, () => nudge(-1));
  Reveal.addKeyBinding({ keyCode: 88, key: "X", description: "The figure's next frame" }, () => nudge(1));
  await document.fonts.load('1em "STIX Two Math"');
  const fitShown = () => (Reveal.isPrintView() ? document : Reveal.getCurrentSlide()).querySelectorAll(".sheet").forEach(fit);
  for (const event of ["slidechanged", "pdf-ready"]) Reveal.on(event, fitShown);
  fitShown();
  document.body.classList.add("ready");
});
