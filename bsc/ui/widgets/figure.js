// The Streamlit side of draw.js: keeps one element per figure from run to run.

// A hidden tab paints no frames, so the next figure waits no longer than this for one.
const LONGEST_FRAME_MS = 200;

function nextPaint() {
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, LONGEST_FRAME_MS);
  });
}

// Draws one figure a frame, so that the first is on screen before the others are begun.
function inTurn(draw) {
  const drawn = (window.bscLastTurn ?? Promise.resolve()).then(draw);
  window.bscLastTurn = drawn.then(nextPaint, nextPaint);
  return drawn;
}

export default function ({ parentElement, data, setTriggerValue }) {
  let element = parentElement.querySelector(".bsc-figure");
  if (!element) {
    element = Object.assign(document.createElement("div"), { className: "bsc-figure", role: "img" });
    parentElement.append(element);
  }
  element.style.height = data.height;
  element.ariaLabel = data.description;
  element.classList.toggle("bsc-clickable", data.clickable);
  const pick = (value) => {
    setTriggerValue("picked", { value });
    if (data.reveals) document.querySelector(`.st-key-${data.reveals}`)?.scrollIntoView({ behavior: "smooth", block: "center" });
  };
  const onPick = data.clickable ? pick : null;
  element.bscWanted = data;
  element.ariaBusy = "true";
  const draw = async () => {
    // A later figure may have arrived while this one waited for its library or its turn.
    if (!element.isConnected || element.bscWanted !== data) return;
    const look = data.figure + JSON.stringify(themeOf(element));
    element.bscSelected = data.selected;
    if (look !== element.bscLook) await drawFigure(element, JSON.parse(data.figure), onPick);
    else shadeSelected(element);
    element.bscLook = look;
    element.dataset.drawn = Number(element.dataset.drawn ?? 0) + 1;
    if (element.bscWanted === data) element.ariaBusy = null;
  };
  Promise.resolve(data.library && library(data.library, data.url))
    .then(() => inTurn(draw))
    .catch((error) => {
      // So that the next figure starts afresh, and does not draw below the message.
      eraseFigure(element);
      element.ariaBusy = element.bscLook = element.bscAxes = null;
      element.bscDraw = "failed";
      element.textContent = error.message;
      throw error;
    });
  // Streamlit also calls this for a figure that a later one has overtaken, while the element stays on the page.
  // And Plotly fails if a plot is erased while it is being drawn.
  return () => inTurn(() => element.isConnected || eraseFigure(element));
}
