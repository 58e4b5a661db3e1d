// Lists the sections that hold every word typed, those with the words in their heading first.
const results = document.getElementById("results");

document.getElementById("search").addEventListener("input", (event) => {
  const words = event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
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
