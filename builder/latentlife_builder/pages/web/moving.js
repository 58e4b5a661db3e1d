// A moving figure is a picture, a range input that chooses its frame, and a button that plays them all.
for (const controls of document.querySelectorAll(".moving .player")) {
  const figure = controls.parentElement;
  const [frames, labels] = [figure.dataset.frames, figure.dataset.labels].map((list) => JSON.parse(list));
  const [button, range, setting] = controls.querySelectorAll("button, input, .setting span");
  const pace = Math.min(900, Math.max(350, 8000 / frames.length));
  let timer = null;

  const show = () => {
    figure.querySelector("img").src = frames[range.value];
    setting.textContent = labels[range.value];
    range.setAttribute("aria-valuetext", labels[range.value]);
  };
  const go = (frame) => {
    range.value = frame;
    show();
    figure.dispatchEvent(new CustomEvent("frame", { bubbles: true, detail: range.valueAsNumber }));
  };
  const stop = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  const play = () => {
    // From the start, unless it was paused or moved on the way.
    if ([range.max, range.defaultValue].includes(range.value)) go(0);
    button.textContent = "Pause";
    timer = setInterval(() => {
      go(range.valueAsNumber + 1);
      if (range.value === range.max) stop();
    }, pace);
  };

  button.addEventListener("click", () => (timer ? stop() : play()));
  range.addEventListener("input", () => (stop(), go(range.value)));
  // Fetched ahead, so that the first pass over a network does not stutter.
  figure.preloaded = frames.map((src) => Object.assign(new Image(), { src }));
  setting.style.minWidth = `${Math.max(...labels.map((label) => label.length))}ch`;
  controls.hidden = false;
  show();
}
