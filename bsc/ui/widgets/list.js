// A list of buttons, each a row of plain text.

// Tells the style sheet how much height the rows' second and later lines take, so that charts can give way.
function reportWrapping(list, property) {
  const extra = (row) => Math.max(...[...row.children].map((cell) => cell.offsetHeight)) - parseFloat(getComputedStyle(row).lineHeight);
  const report = () => {
    const height = [...list.children].reduce((sum, row) => sum + Math.max(Math.floor(extra(row)), 0), 0);
    if (list.isConnected) document.documentElement.style.setProperty(property, `${height}px`);
  };
  list.bscObserver ??= new ResizeObserver(report);
  list.bscObserver.observe(list);
}

export default function ({ parentElement, data, setTriggerValue }) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const list = parentElement.querySelector(".bsc-list") ?? parentElement.appendChild(make("div", { className: "bsc-list" }));
  const focused = [...list.children].indexOf(document.activeElement);
  list.replaceChildren(
    ...data.rows.map(([value, cells]) => {
      const onclick = () => setTriggerValue("picked", { value });
      const row = make("button", { onclick, ariaCurrent: String(value === data.chosen) });
      row.append(...cells.map((textContent) => make("span", { textContent })));
      return row;
    }),
  );
  list.children[focused]?.focus();
  // In a list that scrolls, a row that was chosen elsewhere is brought into view.
  const row = list.querySelector("[aria-current=true]");
  if (row && list.dataset.chosen !== String(data.chosen)) {
    const lowest = row.offsetTop + row.offsetHeight - list.clientHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), row.offsetTop);
  }
  list.dataset.chosen = data.chosen;
  list.dataset.drawn = "";
  if (data.wrapping) reportWrapping(list, data.wrapping);
}
