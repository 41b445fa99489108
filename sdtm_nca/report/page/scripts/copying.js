// Copies a table as text with tabs, which a spreadsheet takes cell by cell.

function cellText(cell) {
  const copy = cell.cloneNode(true);
  for (const button of copy.querySelectorAll("button")) button.remove();
  for (const block of copy.querySelectorAll("div")) block.before(" ");
  for (const input of copy.querySelectorAll("input")) {
    input.replaceWith(input.type === "checkbox" ? (input.checked ? "Yes" : "No") : input.value);
  }
  const text = copy.textContent.replace(/\s+/g, " ").trim();
  // A spreadsheet would read this as a formula, or as the start of a quoted cell.
  return /^[=+\-@"]/.test(text) && !/^[+-]?[\d.]+(E[+-]?\d+)?\*?$/i.test(text) ? `'${text}` : text;
}

// A cell that spans rows or columns stands in the first of them.
function tableText(element) {
  const grid = [...element.rows].map(() => []);
  for (const [n, row] of [...element.rows].entries()) {
    let column = 0;
    for (const cell of row.cells) {
      while (grid[n][column] !== undefined) column++;
      for (const line of grid.slice(n, n + cell.rowSpan)) {
        for (let more = 0; more < cell.colSpan; more++) line[column + more] = "";
      }
      grid[n][column] = cellText(cell);
    }
  }
  return grid.map((line) => line.join("\t")).join("\n");
}

// Returns a holder with the table and its button.
function copyable(element) {
  async function click({ target }) {
    try {
      await navigator.clipboard.writeText(tableText(element));
      target.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(element);
      target.textContent = "Selected: press Ctrl+C";
    }
  }
  const blur = ({ target }) => (target.textContent = "Copy");
  return html("div", { class: "table" }, element, html("button", { class: "link copy", click, blur }, "Copy"));
}
