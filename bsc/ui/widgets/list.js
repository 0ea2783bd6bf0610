// A list of buttons, each a row of plain text.
export default function ({ parentElement, data, setTriggerValue }) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const list = parentElement.querySelector(".bsc-list") ?? parentElement.appendChild(make("div", { className: "bsc-list" }));
  const focused = [...list.children].indexOf(document.activeElement);
  list.replaceChildren(
    ...data.rows.map(([value, cells]) => {
      const onclick = () => setTriggerValue("picked", { value });
      const row = make("button", { onclick, ariaCurrent: String(value === data.chosen) });
      row.append(...cells.map((textContent) => make("span", { textContent, title: textContent })));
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
}
