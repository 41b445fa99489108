// The summary statistics of each group, or of one parameter across the groups.

const summarySettings = { matrix: "", subject: "parameters" };
const count = (name) => (row) => row[name] > 0 && String(row[name]);
const STATISTICS = [
  ["Mean", (row) => significant(row.mean)],
  ["SD", (row) => significant(row.sd)],
  ["CV %", (row) => decimals(row.cv, 1)],
  ["Geo. mean", (row) => significant(row.geometric_mean)],
  ["Geo. CV %", (row) => decimals(row.geometric_cv, 1)],
  ["Median", (row) => significant(row.median)],
  ["Min", (row) => significant(row.min)],
  ["Max", (row) => significant(row.max)],
];

function statisticsTable(keys, counts, rows, remarks = []) {
  const numbers = [["n", (row) => String(row.n)], ...counts, ...STATISTICS];
  return table(
    [...keys, ["Unit", (row) => row.unit, "whole"], ...numbers.map((each) => [...each, "number"]), ...remarks],
    rows,
  );
}

function parameterStatistics(keys, rows) {
  const counts = [
    ["Not done", count("n_not_done")],
    ["Flagged", count("n_flagged")],
    ["Left out", count("n_left_out")],
  ];
  const why = ["Flagged because", (row) => row.flags, "why flag"];
  return statisticsTable(keys, counts, rows, rows.some((row) => row.flags) ? [why] : []);
}

const codeColumn = ["Code", (row) => row.PPTESTCD + intervalText(row), "code"];
const groupTitle = (row) => joined(matrixOf(row), row.treatment, row.day);

// Pairs of a title and its rows, and what makes a table of the rows.
function summaryParts({ matrix, subject }) {
  const rowsIn = (name) => tables[name].rows().filter((row) => !matrix || matrixOf(row) === matrix);
  if (subject === "concentrations") {
    const keys = [
      ["Planned (h)", (row) => stretch(row.nominal_time, row.nominal_end), "number"],
      ["Time point", (row) => row.time_point],
    ];
    const counts = [
      ["BLQ", count("n_blq")],
      ["Left out", count("n_left_out")],
    ];
    return [
      grouped(rowsIn("concentration_summary"), groupTitle),
      (rows) => statisticsTable(keys, counts, rows),
    ];
  }
  const listed = rowsIn("parameter_summary");
  if (subject === "parameters") {
    const keys = [codeColumn, ["Parameter", (row) => row.PPTEST]];
    return [grouped(listed, groupTitle), (rows) => parameterStatistics(keys, rows)];
  }
  const keys = [["Treatment", (row) => row.treatment], ["Day", (row) => row.day], codeColumn];
  const ofParameter = listed.filter((row) => row.PPTESTCD === subject);
  return [grouped(ofParameter, matrixOf), (rows) => parameterStatistics(keys, rows)];
}

function drawSummaries() {
  const inPp = new Set(content.tables.parameter_summary.PPTESTCD.texts);
  const subjects = [
    ["parameters", "All parameters"],
    ["concentrations", "Concentrations"],
    ...terms.filter((term) => inPp.has(term.code)).map((term) => [term.code, `${term.code}: ${term.name}`]),
  ];
  const [parts, tableOf] = summaryParts(summarySettings);
  const section = ([title, rows]) => html("section", {}, html("h2", {}, title), tableOf(rows));
  const explanation =
    summarySettings.subject === "concentrations"
      ? "BLQ results count as 0."
      : "Sampling times have a median and a range only. Pick one parameter to compare the groups.";
  show(
    byId("summaries-view"),
    html(
      "div",
      { class: "controls" },
      matrixSelect(summarySettings, drawSummaries),
      settingSelect(summarySettings, "subject", "Summary of", subjects, drawSummaries),
      remark(explanation),
    ),
    parts.size
      ? inParts([...parts], 12, (part) => html("div", {}, part.map(section)))
      : remark("Nothing to summarise."),
  );
}
