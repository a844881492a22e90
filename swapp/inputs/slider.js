// A slider that reports while it is dragged. One move is in flight at a time: the next, which is always the latest,
// goes once the page has drawn the last. So a slow page skips values and never falls behind.

const PATIENCE_MS = 3000; // After this, a move counts as lost.
const sliders = new WeakMap();
let onDrawn = () => {};

function connect(root, firstCount) {
  const input = root.querySelector("input");
  const slider = { count: firstCount };
  let isHeld, isKeyDown, isUnsent, inFlight, timer;

  function show(text) {
    root.querySelector(".value").textContent = text;
    input.setAttribute("aria-valuetext", text);
  }

  function send() {
    // Where the slider is let go is worth interrupting the page for.
    if (!isUnsent || (inFlight && (isHeld || inFlight === input.value))) return;
    [isUnsent, inFlight] = [false, input.value];
    clearTimeout(timer);
    timer = setTimeout(() => slider.drawn(slider.count), PATIENCE_MS);
    slider.report("move", { value: input.valueAsNumber, count: ++slider.count, held: isHeld });
  }

  function release() {
    if (!isHeld || isKeyDown) return;
    [isHeld, isUnsent] = [false, true];
    send();
  }

  slider.drawn = (count) => {
    if (count !== slider.count || !input.isConnected) return;
    inFlight = null;
    send();
    slider.follow();
  };

  slider.follow = () => {
    if (isHeld || inFlight) return;
    input.value = slider.data.value;
    show(slider.data.text);
  };

  input.oninput = () => {
    isHeld = isUnsent = true;
    show(input.value);
    send();
  };
  input.onkeydown = () => void (isKeyDown = true);
  input.onchange = release;
  for (const type of ["keyup", "blur", "pointerup", "touchend"]) {
    input.addEventListener(type, () => {
      isKeyDown = false;
      release();
    });
  }
  return slider;
}

// Streamlit calls this whenever `data` changes, both for the slider and for the marker that follows the charts.
export default function ({ parentElement, data, setStateValue }) {
  if (data.isMarker) return void onDrawn(data.count);
  const input = parentElement.querySelector("input");
  if (!sliders.has(input)) {
    parentElement.querySelector("label").textContent = data.label;
    parentElement.querySelector("#help").textContent = data.help;
    Object.assign(input, { max: data.top, step: data.step });
    sliders.set(input, connect(parentElement, data.count));
  }
  const slider = Object.assign(sliders.get(input), { data, report: setStateValue });
  onDrawn = slider.drawn;
  slider.follow();
}
