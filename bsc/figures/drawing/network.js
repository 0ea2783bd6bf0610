// Draws a ring of discs and lines with the global `vis`, or hands it to the matrix.

const LABEL_HEIGHT = 16;
const RING_GAP = 2.5;
// In pixels: the lengths to which a name may be cut.
const LABEL_WIDTHS = [56, 90, 130, 480];

function replaceItems(dataSet, items) {
  const kept = new Set(items.map((item) => item.id));
  dataSet.remove(dataSet.getIds().filter((id) => !kept.has(id)));
  dataSet.update(items);
}

// Points at equal distances along an ellipse, clockwise from its left end.
function ellipse(across, down) {
  const points = [{ x: -across, y: 0, way: 0 }];
  for (let step = 1; step <= 720; step++) {
    const [last, angle] = [points.at(-1), (step * Math.PI) / 360];
    const [x, y] = [-across * Math.cos(angle), -down * Math.sin(angle)];
    points.push({ x, y, way: last.way + Math.hypot(x - last.x, y - last.y) });
  }
  return (turn) => points.find((point) => point.way >= turn * points.at(-1).way);
}

// The largest scale at which no two supernodes touch.
function roomFor(placed) {
  const between = (a, b) => (Math.hypot(a.x - b.x, a.y - b.y) - 14) / (a.size + b.size);
  return Math.min(...placed.map((a, i) => Math.min(...placed.slice(0, i).map((b) => between(a, b)))));
}

// The ring is stretched to the element at zoom 1, so that labels keep their size on any screen.
function layOut(element) {
  const { figure, nodes, edges, network } = element.bscGraph;
  const [width, height] = [element.clientWidth, element.clientHeight];
  // `peers` are the nodes of a figure beside this one, which must come out with the same layout.
  const peers = figure.peers ?? [];
  const count = new Set([...figure.nodes, ...peers].map((node) => node.id)).size;
  const largest = Math.min(height / 330, width / 480, 1.5) * Math.min(1, Math.sqrt(6 / count));
  const tallest = count > 1 ? height / 2 - 30 * largest - 26 : 0;
  const across = count > 1 ? Math.max(Math.min(width / 2 - 110, Math.max(2.6, count / 3) * tallest), width / 3.8) : 0;
  const down = Math.min(tallest, 1.25 * across);
  const along = ellipse(across, down);
  const place = (node) => {
    const point = along((Math.atan2(-node.y, -node.x) / (2 * Math.PI) + 1) % 1);
    // vis-network keeps whole pixels only, and the rings must stay centred on its discs.
    const [x, y] = [Math.round(point.x), Math.round(point.y)];
    return { ...node, label: undefined, name: node.label, outward: [node.x, node.y], x, y };
  };
  const placed = figure.nodes.map(place);
  const zoom = Math.min(largest, Math.max(Math.min(roomFor(placed), roomFor(peers.map(place))), 0.3));
  for (const node of placed) node.size = Math.max(3.5, node.size * zoom);
  const context = element.querySelector("canvas").getContext("2d");
  const matrix = figure.matrix ?? element.bscGraph.asMatrix;
  Object.assign(element.bscGraph, { placed, labels: matrix ? [] : placeLabels(context, element, placed) });
  showMatrix(element, matrix ? figure : null);
  showSwitch(element, matrix);
  const lines = figure.edges.filter((edge) => !matrix && edge.from !== edge.to && !edge.faint);
  const thin = Math.min(1, Math.sqrt(height / 16 / Math.max(lines.length, 1)));
  // Behind a matrix the network is hidden, and filling it would only take time.
  replaceItems(nodes, matrix ? [] : placed);
  replaceItems(edges, lines.map((edge) => ({ dashes: false, ...edge, width: edge.width * thin })));
  network.setSize(`${width}px`, `${height}px`);
  network.moveTo({ position: { x: 0, y: 0 }, scale: 1 });
  network.redraw();
}

// For a figure whose page has no switch of its own.
function showSwitch(element, matrix) {
  element.querySelector(".bsc-switch")?.remove();
  if ("matrix" in element.bscGraph.figure || element.bscGraph.figure.nodes.length < 2) return;
  const onclick = () => {
    element.bscGraph.asMatrix = !matrix;
    layOut(element);
  };
  added(element, "button", { className: "bsc-switch", textContent: matrix ? "Graph" : "Matrix", onclick });
}

function drawRings(context, { figure, placed }) {
  for (const edge of figure.edges.filter((each) => each.from === each.to)) {
    const node = placed.find((each) => each.id === edge.from);
    context.lineWidth = edge.width * Math.min(1, node.size / 18);
    context.strokeStyle = edge.color;
    context.setLineDash(edge.dashes ? [4, 4] : []);
    context.beginPath();
    context.arc(node.x, node.y, node.size + RING_GAP + context.lineWidth / 2, 0, 2 * Math.PI);
    context.stroke();
  }
  context.setLineDash([]);
}

function fitted(context, text, room) {
  const letters = [...text].slice(0, 60);
  const shown = () => letters.join("") + (letters.length < [...text].length ? "…" : "");
  while (letters.length > 1 && context.measureText(shown()).width > room) letters.pop();
  return shown();
}

// A name that is too long breaks once, before a bracket or else at the last space that fits.
function wrapped(context, text, room) {
  const whole = fitted(context, text, room);
  const cut = whole.includes(" (") ? whole.indexOf(" (") : whole.lastIndexOf(" ");
  if (whole === text || cut < 1) return [whole];
  return [text.slice(0, cut), fitted(context, text.slice(cut + 1), room)];
}

// Where a label may go, best first. `side` is the way it runs from x: -1, 1, or 0 for centred.
function spotsFor(node, alone) {
  const [across, down] = node.outward.map((part) => Math.sign(part) || 1);
  const reach = node.size + RING_GAP + 9;
  const beside = { side: across, x: node.x + across * reach, y: node.y };
  const opposite = { ...beside, side: -across, x: node.x - across * reach };
  const above = (side, way = down) => ({ side, x: node.x - side * 8, y: node.y + way * (reach + 6) });
  const outside = [above(0), above(across)];
  const best = Math.abs(node.outward[0]) > 0.7 && !alone ? [beside, ...outside] : [...outside, beside];
  return [...best, above(-across), opposite, above(0, -down)];
}

// Labels stand outside the ring, larger supernodes first. All start short, and then grow while there
// is room. One that finds none is left out, but its disc's tooltip still has the name.
function placeLabels(context, element, placed) {
  const labels = new Map();
  const [half, top] = [element.clientWidth / 2 - 4, element.clientHeight / 2];
  const discs = placed.map((n) => [n.x - n.size, n.y - n.size, n.x + n.size, n.y + n.size]);
  const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  const place = (node, name, spot, widest) => {
    const room = spot.side ? half - spot.side * spot.x : 2 * (half - Math.abs(spot.x));
    const lines = wrapped(context, name, Math.min(room, widest));
    if (lines.join(" ") !== name) return false;
    const width = Math.max(...lines.map((line) => context.measureText(line).width));
    const [left, rise] = [spot.x - (width * (1 - spot.side)) / 2, (lines.length * LABEL_HEIGHT) / 2];
    const y = spot.y + Math.sign(spot.y - node.y) * (rise - LABEL_HEIGHT / 2);
    const box = [left - 3, y - rise, left + width + 3, y + rise];
    const others = [...labels].filter(([each]) => each !== node).map(([, label]) => label.box);
    if ([...discs, ...others].some((each) => overlap(box, each)) || Math.abs(y) + rise > top) return false;
    const rows = lines.map((text, row) => ({ text, side: spot.side, x: spot.x, y: y - rise + (row + 0.5) * LABEL_HEIGHT }));
    return labels.set(node, { name, box, rows });
  };
  context.font = labelFont(element);
  const bySize = [...placed].sort((a, b) => b.size - a.size);
  for (const longest of LABEL_WIDTHS) {
    for (const node of bySize.filter((each) => labels.get(each)?.name !== each.name)) {
      const [name, spots] = [fitted(context, node.name, longest), spotsFor(node, placed.length === 1)];
      [240, 110, 64].some((widest) => spots.some((spot) => place(node, name, spot, widest)));
    }
  }
  return [...labels.values()].flatMap((label) => label.rows);
}

function labelFont({ bscGraph: { figure, theme }, clientWidth }) {
  return `${figure.nodes.length > 9 || clientWidth < 500 ? 13 : 14}px ${theme.font}`;
}

function drawLabels(context, element) {
  Object.assign(context, { font: labelFont(element), textBaseline: "middle", fillStyle: element.bscGraph.theme.ink });
  // An outline in the page's colour keeps a label legible where lines pass behind it.
  Object.assign(context, { strokeStyle: element.bscGraph.theme.paper, lineWidth: 4, lineJoin: "round" });
  for (const { text, side, x, y } of element.bscGraph.labels) {
    context.textAlign = ["right", "center", "left"][side + 1];
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

function startNetwork(element) {
  const [nodes, edges] = [new vis.DataSet(), new vis.DataSet()];
  const network = new vis.Network(element, { nodes, edges }, {
    physics: false,
    autoResize: false,
    layout: { improvedLayout: false },
    nodes: { shape: "dot", borderWidth: 0, borderWidthSelected: 0 },
    edges: { arrowStrikethrough: false, endPointOffset: { from: 0, to: 0 } },
    interaction: { dragNodes: false, dragView: false, zoomView: false, tooltipDelay: 80 },
  });
  element.bscGraph = { nodes, edges, network, placed: [], labels: [] };
  network.on("afterDrawing", (context) => {
    drawRings(context, element.bscGraph);
    drawLabels(context, element);
  });
  network.on("click", (click) => click.nodes.length && element.bscPick?.(click.nodes[0]));
  onResize(element, () => layOut(element));
}

// vis-network sets a string title as `innerText`, so names in tooltips stay text.
function drawNetwork(element, figure, onPick) {
  if (!element.bscGraph) startNetwork(element);
  Object.assign(element.bscGraph, { figure, theme: themeOf(element) });
  element.bscPick = onPick;
  layOut(element);
}
