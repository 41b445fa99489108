// Builds elements. Text only ever becomes a text node or an attribute, so it is never read as markup.

const byId = (id) => document.getElementById(id);
const present = (children) => children.flat(Infinity).filter(Boolean);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const show = (element, ...children) => element.replaceChildren(...present(children));

const badge = (kind, text) => html("span", { class: `badge ${kind}` }, text);
const remark = (...children) => html("p", { class: "muted" }, children);
const profileLink = (profile, ...children) => html("a", { href: `#profiles/${profile.id + 1}` }, children);

// A column is a heading, a function from a row to its cell, and a class. A column of empty cells is left out.
function table(columns, rows, classOfRow = () => false) {
  const used = columns
    .filter(Boolean)
    .map(([heading, cell, kind = false]) => ({ heading, kind, cells: rows.map(cell) }))
    .filter(({ cells }) => cells.some((cell) => present([cell]).length));
  const head = html(
    "tr",
    {},
    used.map(({ heading, kind }) => html("th", { class: kind }, heading)),
  );
  const body = rows.map((row, n) =>
    html(
      "tr",
      { class: classOfRow(row) },
      used.map(({ cells, kind }) => html("td", { class: kind }, cells[n])),
    ),
  );
  return copyable(html("table", {}, html("thead", {}, head), html("tbody", {}, body)));
}

// Options are pairs of a value and its text.
function fillSelect(select, options) {
  show(
    select,
    options.map(([value, text]) => html("option", { value: String(value) }, text)),
  );
  return select;
}

// Draws a long list a part at a time, so that the page stays quick.
function inParts(items, size, draw, atLeast = 1) {
  const holder = html("div", { class: "parts" });
  let drawn = 0;
  const more = html("button", { class: "more", click: drawPart });
  function drawPart() {
    more.before(draw(items.slice(drawn, (drawn += size))));
    more.textContent = `Show more (${(items.length - drawn).toLocaleString("en-US")} left)`;
    more.hidden = drawn >= items.length;
  }
  holder.append(more);
  while (drawn < atLeast) drawPart();
  return holder;
}
