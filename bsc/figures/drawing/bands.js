// A change summary: boxes of names in two columns, and between them a band for each superedge.
// Text goes in only as `textContent` or `title`, so names stay text.

// In pixels. The lowest row holds two lines of names, or the figures above a thin band.
const BAND_ROW = { lowest: 38, highest: 130 };
const BAND_TEXT = { smallest: 13, largest: 21 };
const BAND_FOOTNOTE = 16;
// In a grey box, or under a group's name, names are only examples. More would distract.
const MOST_EXAMPLES = 8;

// The strongest bands that have room, and always the rest of the graph below them.
function bandsThatFit({ bands }, height) {
  if (bands.length * BAND_ROW.lowest <= height) return bands;
  const rows = Math.max(Math.floor((height - BAND_FOOTNOTE) / BAND_ROW.lowest), 2);
  const rest = bands.filter((band) => band.kind === "rest");
  return [...bands.filter((band) => band.kind !== "rest").slice(0, rows - rest.length), ...rest];
}

// Each band moves up to the last one with which it has a box in common.
function sharingTogether(bands) {
  const ordered = [];
  for (const band of bands) {
    const last = ordered.findLastIndex((other) => shareBox(band, other, "left") || shareBox(band, other, "right"));
    ordered.splice(last < 0 || band.kind === "rest" ? ordered.length : last + 1, 0, band);
  }
  return ordered;
}

function shareBox(band, other, side) {
  return other !== undefined && band[side].id !== null && band[side].id === other[side].id;
}

function addBoxes(grid, bands, side) {
  return bands.flatMap((band, row) => {
    if (shareBox(band, bands[row - 1], side)) return [];
    let end = row + 1;
    while (shareBox(band, bands[end], side)) end++;
    const box = band[side];
    const element = added(grid, "div", { className: `bsc-box bsc-${side}`, title: box.tip });
    element.style.gridRow = `${row + 1} / ${end + 1}`;
    element.classList.toggle("bsc-changed", box.changed);
    const alike = bands.slice(row, end).every((each) => each.trend === band.trend);
    if (box.changed && alike) element.style.setProperty("--colour", band.colour);
    return [{ element, box }];
  });
}

// Names are dropped from the end until the box holds them, after trying smaller letters.
function fillBox({ element, box: { title, names, count, changed } }) {
  const content = added(element, "div");
  const overflows = () => content.offsetHeight > element.clientHeight;
  const write = (shown) => {
    content.replaceChildren();
    if (title) added(content, count ? "b" : "span", { textContent: title });
    names.slice(0, shown).forEach((name, place) => {
      added(content, "span", { textContent: place < shown - 1 ? `${name},` : name });
      content.append(" ");
    });
    const more = (count - shown).toLocaleString("en");
    if (shown < count) added(content, "small", { textContent: shown ? `and ${more} more` : `${more} node${count > 1 ? "s" : ""}` });
  };
  let shown = Math.min(names.length, changed && !title ? Infinity : MOST_EXAMPLES);
  write(shown);
  const cut = () => [...content.children].some((name) => name.scrollWidth > name.clientWidth + 1);
  if (overflows() || cut()) element.classList.add("bsc-crowded");
  while (overflows() && shown > (title ? 0 : 1)) write(--shown);
}

function addBand(grid, band, row) {
  const element = added(grid, "div", { className: `bsc-band bsc-${band.kind}`, title: band.tip });
  element.classList.toggle("bsc-quiet", band.trend === "usual" && band.kind !== "part");
  element.style.cssText = `grid-row:${row + 1};--colour:${band.colour};--now:${band.now};--usual:${band.usual}`;
  const words = added(element, "p");
  added(words, "i", { textContent: band.mark });
  added(words, "b", { textContent: band.figures });
  added(words, "small", { textContent: band.remark });
  const track = added(element, "div", { className: "bsc-track" });
  track.dataset.arrow = band.arrow;
  if (band.now) added(track, "div", { className: "bsc-now" });
  if (band.usual) added(track, "div", { className: "bsc-usual" });
  return words;
}

// Figures are never cut. Their letters shrink, all alike, and a remark gives way if that is not enough.
function fitFigures(lines, text) {
  const share = (line) => Math.min(line.parentElement.clientWidth / line.offsetWidth, 1);
  for (const line of lines) if (text * share(line) < BAND_TEXT.smallest) line.lastChild.remove();
  const size = text * Math.min(...lines.map(share));
  if (size < text) for (const line of lines) line.style.fontSize = `${size}px`;
}

function layOutBands(element) {
  const figure = element.bscBands;
  const bands = sharingTogether(bandsThatFit(figure, element.clientHeight));
  const hidden = figure.bands.length - bands.length;
  const row = Math.min((element.clientHeight - (hidden ? BAND_FOOTNOTE : 0)) / bands.length, BAND_ROW.highest);
  // Letters grow with the room, up to what leaves the figures a line of their own.
  const text = Math.round(Math.max(Math.min(row / 3.6, element.clientWidth / 37, BAND_TEXT.largest), BAND_TEXT.smallest));
  element.replaceChildren();
  const grid = added(element, "div", { className: "bsc-bands" });
  grid.style.cssText = `--row:${Math.floor(row)}px;font-size:${text}px`;
  fitFigures(bands.map((band, place) => addBand(grid, band, place)), text);
  [...addBoxes(grid, bands, "left"), ...addBoxes(grid, bands, "right")].forEach(fillBox);
  const textContent = `${hidden} weaker ${hidden > 1 ? "changes are" : "change is"} not drawn here`;
  if (hidden) added(grid, "footer", { textContent }).style.gridRow = bands.length + 1;
}

function drawBands(element, figure) {
  if (!element.bscBands) onResize(element, () => layOutBands(element));
  element.bscBands = figure;
  layOutBands(element);
}
