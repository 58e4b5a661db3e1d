// The address holds the slide's number, so a reload or a link returns to it.
const slides = [...document.querySelectorAll("section")];
const clamp = (number) => Math.min(Math.max(number, 1), slides.length);
const current = () => clamp(parseInt(location.hash.slice(1), 10) || 1);

function show() {
  slides.forEach((slide, index) => slide.classList.toggle("current", index + 1 === current()));
  document.body.style.setProperty("--scale", Math.min(innerWidth / 1280, innerHeight / 720));
}

function move(by) {
  location.replace(`#${clamp(current() + by)}`);
  show();
}

const MOVES = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -999, End: 999 };
addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in MOVES) move(MOVES[event.key]);
  if (event.key.toLowerCase() === "f") document.documentElement.requestFullscreen();
});
addEventListener("click", (event) => move(event.clientX < innerWidth / 4 ? -1 : 1));
addEventListener("hashchange", show);
addEventListener("resize", show);
show();
