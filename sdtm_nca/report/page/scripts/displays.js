// Draws the report's tables and plots. They come finished from displays.py, and nothing is computed here.

// Words are a text, or pairs of a text and its script.
const worded = (words) =>
  typeof words === "string" ? words : words.map(([text, script]) => (script ? html(script, {}, text) : text));
const plainText = (words) => (typeof words === "string" ? words : words.map(([text]) => text).join(""));
const wordsOf = (cell) => cell.words ?? cell;

// In widths of a digit, from the decimal point on.
function tailOf(cell) {
  const text = plainText(wordsOf(cell));
  const decimals = text.includes(".") ? text.length - text.indexOf(".") - 0.5 : 0;
  return decimals + 0.6 * (cell.marks?.length ?? 0);
}

function displayPart(display, groups, { columns, spans }) {
  const rows = groups.flatMap((group) => group.rows);
  const tails = columns.map((number) => largest(rows.map((row) => tailOf(row[number]))));
  function cellOf(cell, place) {
    const { align } = display.columns[columns[place]];
    const text = html("span", {}, worded(wordsOf(cell)), cell.marks && html("sup", {}, cell.marks));
    if (align === "decimal") text.style.marginRight = `${tails[place] - tailOf(cell)}ch`;
    return html("td", { class: align }, text);
  }
  const upper = spans.map(([words, colspan]) => html("th", { colspan, class: "centre" }, worded(words)));
  const lower = columns.map((number) => {
    const { heading, align } = display.columns[number];
    return html("th", { class: align }, worded(heading));
  });
  const bodies = groups.map(({ heading, rows }) =>
    html(
      "tbody",
      {},
      heading.length > 0 && html("tr", {}, html("th", { colspan: columns.length }, worded(heading))),
      rows.map((row) => html("tr", {}, columns.map((number, place) => cellOf(row[number], place)))),
    ),
  );
  const head = html("thead", {}, upper.length > 0 && html("tr", {}, upper), html("tr", {}, lower));
  return html("div", { class: "table" }, html("table", {}, head, bodies));
}

const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

function plotFigure(plot, width, withTitle) {
  const hasRows = !plot.y.label;
  const height = hasRows ? 60 + 30 * plot.y.ticks.length : 280;
  const names = plot.y.names.map((name) => shortened(name, 40));
  const left = (hasRows ? 12 : 30) + 6.5 * largest(names.map((name) => name.length));
  const [right, top, bottom] = [width - (plot.beside.length ? 160 : 10), 6, height - 40];
  const x = (share) => left + share * (right - left);
  const y = (share) => bottom - share * (bottom - top);
  const text = (across, down, anchor, ...words) =>
    svg("text", { x: across, y: down, "text-anchor": anchor }, words);

  function drawn({ role, joined, x: across, y: down, readouts }) {
    const placed = (n) => known(across[n]) && known(down[n]);
    if (joined) {
      const step = (_, n) => (placed(n) ? `${placed(n - 1) ? "L" : "M"}${x(across[n])},${y(down[n])}` : "");
      return svg("path", { class: `of-${role}`, d: across.map(step).join("") });
    }
    const shape = role === "summary" ? "square" : "circle";
    const point = (n) => marker(shape, `of-${role}`, x(across[n]), y(down[n]));
    return across.map((_, n) => placed(n) && filled(point(n), {}, [svg("title", {}, readouts[n])]));
  }
  const room = Math.floor((right - left) / plot.x.ticks.length / 6.5);
  const chart = svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": plot.title },
    plot.y.ticks.map((tick, n) => [
      !hasRows && svg("path", { class: "grid", d: `M${left},${y(tick)}H${right}` }),
      text(left - 5, y(tick) + 4, "end", names[n], svg("title", {}, plot.y.names[n])),
      plot.beside[n] && text(right + 10, y(tick) + 4, "start", plot.beside[n]),
    ]),
    plot.x.ticks.map((tick, n) => {
      const name = plot.x.names[n];
      return [
        svg("path", { class: "axis", d: `M${x(tick)},${bottom}v4` }),
        text(x(tick), bottom + 16, "middle", plot.x.label ? name : shortened(name, room), svg("title", {}, name)),
      ];
    }),
    svg("path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` }),
    svg("text", { class: "title", x: (left + right) / 2, y: height - 4 }, plot.x.label),
    svg("text", { class: "title", transform: `translate(12,${(top + bottom) / 2}) rotate(-90)` }, plot.y.label),
    plot.marks.map(drawn),
  );
  return html("figure", { class: hasRows && "rows" }, withTitle && html("figcaption", {}, plot.title), chart);
}

function sheetOf(plots) {
  const shared = plots.every((plot) => plot.title === plots[0].title);
  const figures = plots.map((plot) => plotFigure(plot, plot.y.label ? 340 : 760, !shared));
  return html("div", { class: "sheet" }, shared && html("h3", {}, plots[0].title), html("div", {}, figures));
}

// With `code`, only the rows of that parameter.
function displaySection(display, code) {
  const groups = display.groups?.filter((group) => !code || group.code === code) ?? [];
  const cells = groups.flatMap((group) => group.rows.flat());
  const letters = new Set(cells.flatMap((cell) => cell.marks?.split(",") ?? []));
  const notes = Object.entries(display.notes ?? {}).filter(([letter]) => letters.has(letter));
  return html(
    "section",
    { class: "display" },
    html("h2", {}, [display.title, display.subject].filter(Boolean).join(": ")),
    remark(display.population),
    display.sheets?.map(sheetOf) ?? display.parts.map((part) => displayPart(display, groups, part)),
    notes.map(([letter, note]) => html("p", { class: "footnote" }, html("sup", {}, letter), " ", note)),
    display.footnotes.map((note) => html("p", { class: "footnote" }, worded(note))),
  );
}
