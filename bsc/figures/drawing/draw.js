// Draws BSC's figures into an element, and updates them in place when called again.
// Needs the global `Plotly`. Text colour and font come from the element's own style.

// How far from a marker a click may land and still select it.
const MAGNET_PIXELS = 10;
// The width for which the story's labels are placed. In a narrower figure they shrink, to stay apart.
const LABELLED_PIXELS = 900;

function added(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function themeOf(element) {
  const style = getComputedStyle(element);
  const paper = style.getPropertyValue("--st-background-color").trim() || "#ffffff";
  return { ink: style.color, font: style.fontFamily, paper };
}

function onResize(element, redraw) {
  let size = `${element.clientWidth} ${element.clientHeight}`;
  element.bscObserver = new ResizeObserver(() => {
    const now = `${element.clientWidth} ${element.clientHeight}`;
    if (now !== size && element.clientWidth) redraw();
    size = now;
  });
  element.bscObserver.observe(element);
}

// On a long stream an alarm is narrower than a pixel, so a click near its marker goes to it.
function clickedValue(element, { points, event }) {
  const { xaxis, data } = points[0];
  const x = event.clientX - element.getBoundingClientRect().left - xaxis._offset;
  let best = { value: points.find((p) => p.customdata != null)?.customdata, gap: MAGNET_PIXELS };
  for (const trace of element.data.filter((t) => t.meta === "magnet" && t.yaxis === data.yaxis)) {
    trace.x.forEach((time, i) => {
      const gap = Math.abs(xaxis.d2p(time) - x);
      if (gap < best.gap) best = { value: trace.customdata[i], gap };
    });
  }
  return best.value;
}

// An element of our own over the plot: moving one of Plotly's shapes would redraw them all.
function shadeSelected(element) {
  if (!element.bscSelected || !element._fullLayout) return;
  const { xaxis, _size: { l, t, w, h } } = element._fullLayout;
  const [from, to] = element.bscSelected.map((x) => Math.min(Math.max(xaxis.d2p(x), 0), w));
  const shade = element.querySelector(".bsc-selected") ?? added(element, "div", { className: "bsc-selected" });
  shade.hidden = to <= from;
  shade.style.cssText = `left:${l + from}px;width:${to - from}px;top:${t}px;height:${h}px`;
}

async function drawPlot(element, figure, onPick) {
  const { ink, font, paper } = themeOf(element);
  const { data, layout } = figure;
  layout.font = { color: ink, family: font, size: 13 };
  layout.hoverlabel = { bgcolor: paper, bordercolor: "#8591a1", font: layout.font, align: "left" };
  for (const trace of data.filter((each) => each.meta === "ink")) trace.line.color = trace.marker.color = ink;
  // A label that can be picked hides the lines that pass behind it.
  for (const label of layout.annotations?.filter((each) => each.pick) ?? []) {
    label.bgcolor = paper;
    label.font.size *= Math.min(element.clientWidth / LABELLED_PIXELS, 1);
  }
  for (const label of layout.annotations?.filter((each) => each.name === "backed") ?? []) label.bgcolor = paper;
  // Or else a plot whose height has changed would be drawn at the old one first.
  layout.height = element.clientHeight;
  const config = { displayModeBar: false, showTips: false, typesetMath: false, doubleClick: "reset" };
  element.bscPick = onPick;
  // Plotly resets a zoom to the first range it ever drew, so another stream needs a new plot.
  const axes = JSON.stringify([layout.uirevision, layout.xaxis.type, layout.xaxis.range]);
  const isNew = axes !== element.bscAxes;
  element.bscAxes = axes;
  if (isNew) eraseFigure(element);
  await Plotly.react(element, data, layout, config);
  if (!isNew) return;
  shadeSelected(element);
  element.on("plotly_afterplot", () => shadeSelected(element));
  const fits = ({ width, height }) => width === element.clientWidth && height === element.clientHeight;
  onResize(element, () => fits(element._fullLayout) || Plotly.Plots.resize(element));
  element.on("plotly_click", (click) => {
    const value = clickedValue(element, click);
    if (value != null) element.bscPick?.(value);
  });
  element.on("plotly_clickannotation", ({ annotation }) => annotation.pick && element.bscPick?.(annotation.pick));
  element.on("plotly_selected", (selection) => {
    const values = (selection?.points ?? []).map((point) => point.customdata).filter((each) => each != null);
    if (!values.length) return;
    Plotly.relayout(element, { selections: [] });
    element.bscPick?.([values[0], values.at(-1)]);
  });
}

function drawFigure(element, figure, onPick) {
  const draw = figure.bands ? drawBands : figure.nodes ? drawNetwork : drawPlot;
  // One place on a page can show figures of different kinds in turn.
  if (element.bscDraw && element.bscDraw !== draw) {
    eraseFigure(element);
    element.replaceChildren();
  }
  element.bscDraw = draw;
  return draw(element, figure, onPick);
}

function eraseFigure(element) {
  element.bscObserver?.disconnect();
  if (element.bscGraph) element.bscGraph.network.destroy();
  else if (element.data) Plotly.purge(element);
  element.bscGraph = element.bscBands = null;
}
