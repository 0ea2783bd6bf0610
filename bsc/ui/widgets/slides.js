// Shows one slide at a time in a dialog that fills the window. Words go in only as `textContent`.

// A slide is laid out at about this size and then enlarged, so that the charts' letters grow too.
const STAGE = { width: 900, height: 560 };
// In the stage's pixels. Long words shrink until they take at most a share of its height.
const WORDS = { largest: 28, smallest: 13, share: 0.3 };
const SAVED = { width: 800, height: 450, pngScale: 2.4 };
const STEPS = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity, End: Infinity };

// On the page's background and under its caption, so that it reads on any slide.
async function savePicture(element, { caption, figure }, format, filename) {
  const { paper, ink } = themeOf(element);
  const { data, layout } = structuredClone(figure);
  const text = added(document.createDocumentFragment(), "p", { textContent: caption }).innerHTML;
  for (const label of layout.annotations?.filter((each) => each.name === "backed") ?? []) label.bgcolor = paper;
  Object.assign(layout, {
    paper_bgcolor: paper,
    // A saved picture cannot use the page's own font.
    font: { color: ink, family: "Helvetica, Arial, sans-serif", size: 12 },
    title: { text, x: 0.015, y: 0.97, yanchor: "top", font: { size: 16 } },
    margin: { l: layout.margin.l + 20, r: layout.margin.r + 12, t: layout.margin.t + 40, b: layout.margin.b + 10 },
  });
  const scale = format === "png" ? SAVED.pngScale : 1;
  await Plotly.downloadImage({ data, layout }, { format, filename, width: SAVED.width, height: SAVED.height, scale });
}

function addPicture(parent, picture, filename) {
  const frame = added(parent, "figure");
  const caption = added(frame, "figcaption");
  added(caption, "span", { textContent: picture.caption });
  const element = added(frame, "div", { className: "bsc-plot", role: "img", ariaLabel: picture.caption });
  for (const format of ["png", "svg"]) {
    const name = format.toUpperCase();
    const onclick = () => savePicture(element, picture, format, filename);
    added(caption, "button", { textContent: name, title: `Save this picture as ${name}`, onclick });
  }
  return element;
}

function addWords(stage, slide) {
  const words = added(stage, "header");
  words.style.borderColor = slide.colour;
  added(words, "p", { className: "bsc-sentence", textContent: slide.sentence });
  const remarks = added(words, "p", { className: "bsc-remarks" });
  for (const textContent of slide.labels) added(remarks, "b", { textContent });
  if (slide.note) added(remarks, "span", { textContent: slide.note });
  return words;
}

function fitWords(words, room) {
  let size = WORDS.largest;
  do words.style.fontSize = `${size--}px`;
  while (words.scrollHeight > room && size >= WORDS.smallest);
}

function eraseSlide(stage) {
  stage.querySelectorAll(".bsc-plot").forEach(eraseFigure);
  stage.replaceChildren();
}

async function drawSlide(dialog, deck, place, move) {
  const [stage, slide] = [dialog.firstChild, deck.slides[place]];
  const scale = Math.min(innerWidth / STAGE.width, innerHeight / STAGE.height);
  stage.style.cssText = `width:${innerWidth / scale}px;height:${innerHeight / scale}px;transform:scale(${scale})`;
  eraseSlide(stage);
  const words = addWords(stage, slide);
  const row = added(stage, "section");
  const name = (number) => `${deck.stem}_finding_${slide.rank}_${number + 1}`;
  const plots = slide.pictures.map((picture, number) => [addPicture(row, picture, name(number)), picture.figure]);
  const whole = added(stage, "div", { className: "bsc-plot bsc-whole", role: "img", ariaLabel: "When it was, in the whole stream" });
  const shapes = [...deck.whole.layout.shapes, ...slide.marks];
  plots.push([whole, { data: deck.whole.data, layout: { ...deck.whole.layout, shapes } }]);
  const footer = added(stage, "footer");
  added(footer, "span", { textContent: deck.title });
  added(footer, "button", { textContent: "←", ariaLabel: "Previous finding", onclick: () => move(-1) });
  added(footer, "output", { textContent: `${place + 1} of ${deck.slides.length}` });
  added(footer, "button", { textContent: "→", ariaLabel: "Next finding", onclick: () => move(1) });
  added(footer, "button", { textContent: "Esc", ariaLabel: "Leave", onclick: () => dialog.close() });
  fitWords(words, WORDS.share * stage.clientHeight);
  // The button that had the focus is gone.
  dialog.focus();
  await Promise.all(plots.map(([element, figure]) => drawFigure(element, structuredClone(figure), null)));
}

function present(dialog, deck, showing, leave) {
  // Plotly fails if a plot is erased while it is being drawn, so drawings wait for each other.
  let [turn, asked] = [Promise.resolve(), 0];
  const move = (step) => {
    showing.place = Math.min(Math.max(showing.place + step, 0), deck.slides.length - 1);
    dialog.ariaBusy = "true";
    const own = ++asked;
    const draw = async () => {
      if (own === asked && dialog.open && dialog.isConnected) await drawSlide(dialog, deck, showing.place, move);
      if (own === asked) dialog.ariaBusy = null;
    };
    turn = turn.then(draw, draw);
  };
  const resizing = new ResizeObserver(() => move(0));
  dialog.onkeydown = (event) => {
    // Streamlit has shortcuts of its own.
    event.stopPropagation();
    const pressesButton = event.key === " " && event.target.tagName === "BUTTON";
    if (!(event.key in STEPS) || pressesButton || event.altKey || event.metaKey) return;
    event.preventDefault();
    move(STEPS[event.key]);
  };
  dialog.onclose = () => {
    resizing.disconnect();
    turn.finally(() => eraseSlide(dialog.firstChild));
    showing.ended = true;
    leave(deck.slides[showing.place].rank);
  };
  dialog.showModal();
  resizing.observe(dialog);
}

export default function ({ parentElement, data, setTriggerValue }) {
  const leave = (value) => setTriggerValue("picked", { value });
  const earlier = parentElement.querySelector(".bsc-slides");
  if (earlier?.dataset.showing === data.showing) return;
  earlier?.remove();
  const dialog = added(parentElement, "dialog", { className: "bsc-slides", ariaLabel: "The findings, one at a time", tabIndex: -1 });
  Object.assign(dialog.dataset, { showing: data.showing, drawn: "" });
  added(dialog, "div");
  const deck = JSON.parse(data.deck);
  // It is kept on the window, because a rerun may rebuild this element in the middle of a talk.
  if (window.bscShowing?.name !== data.showing) {
    const place = Math.max(deck.slides.findIndex((slide) => slide.rank === deck.first), 0);
    const showing = (window.bscShowing = { name: data.showing, place });
    // After the browser's Back button, a return to the page must not open the slides again.
    addEventListener("popstate", () => (showing.ended = true), { once: true });
  }
  if (window.bscShowing.ended || !deck.slides.length) return void leave(null);
  library("plotly", data.url).then(() => dialog.isConnected && present(dialog, deck, window.bscShowing, leave));
}
