// On a phone the book's contents start folded, so that the page comes first.
const narrow = matchMedia("(max-width: 860px)");
const foldContents = () => (document.getElementById("pages").open = !narrow.matches);
narrow.addEventListener("change", foldContents);
foldContents();
document.querySelector("nav [aria-current]")?.scrollIntoView({ block: "nearest" });

// A formula that is too long for a line scrolls. The keyboard must reach what scrolls.
function markWhatScrolls() {
  const inline = [...document.querySelectorAll("main span.math:not(table *, nav *)")];
  const width = (math) => Math.max(math.scrollWidth, math.getBoundingClientRect().width); // Firefox's scrollWidth is 0
  const long = inline.map((node) => width(node.firstElementChild) > node.closest("p, li, details, main").clientWidth);
  inline.forEach((node, index) => node.classList.toggle("long", long[index]));
  const blocks = [...document.querySelectorAll("main :is(.math.long, div.math, pre)")];
  for (const node of blocks.filter((node) => node.scrollWidth > node.clientWidth)) node.tabIndex = 0;
}
document.fonts.ready.then(markWhatScrolls);
let waiting = null;
for (const event of ["resize", "toggle"]) {
  addEventListener(event, () => (clearTimeout(waiting), (waiting = setTimeout(markWhatScrolls, 50))), true);
}

// Lists the sections that hold every word typed, those with the words in their heading first.
const results = document.getElementById("results");
const field = document.getElementById("search");
let index = null;

field.addEventListener("input", async () => {
  index ??= new Promise((onload) => document.head.append(Object.assign(document.createElement("script"), { src: "assets/index.js", onload })));
  await index;
  const words = field.value.toLowerCase().split(/\s+/).filter(Boolean);
  results.replaceChildren();
  if (!words.length) return;
  const count = (text) => words.reduce((sum, word) => sum + text.toLowerCase().split(word).length - 1, 0);
  const hits = SECTIONS.filter((s) => words.every((word) => `${s.title} ${s.text}`.toLowerCase().includes(word)))
    .map((s) => ({ ...s, score: 20 * count(s.title) + Math.min(count(s.text), 10) }))
    .sort((a, b) => b.score - a.score);
  for (const hit of hits.slice(0, 12)) {
    const link = Object.assign(document.createElement("a"), { href: hit.link, textContent: hit.title });
    const from = Math.max(0, hit.text.toLowerCase().indexOf(words[0]) - 30);
    const context = `${hit.page}: …${hit.text.slice(from, from + 80)}…`;
    link.append(Object.assign(document.createElement("small"), { textContent: context }));
    results.append(link);
  }
  if (!hits.length) results.textContent = "Nothing found.";
});
