// The design of the study, as its dose table states it.

function drawDesign() {
  const rows = tables.design.rows();
  const differs = (key) => distinct(rows.map((row) => row[key])).length > 1;
  const range = (row, name, text) =>
    known(row[`${name}_min`]) ? distinct([row[`${name}_min`], row[`${name}_max`]].map((each) => text(each))).join("–") : "";
  const columns = [
    differs("study") && ["Study", (row) => row.study],
    ["Sequence", (row) => row.sequence],
    differs("period") && ["Period", (row) => hours(row.period), "number"],
    ["Treatment", (row) => row.treatment],
    ["Drug", (row) => row.drug],
    ["Dose", (row) => withUnit(range(row, "amount", significant) || MISSING, row.unit), "number"],
    ["Route", (row) => row.route],
    ["Doses each", (row) => range(row, "doses", hours), "number"],
    ["τ (h)", (row) => range(row, "tau", hours), "number"],
    ["Subjects", (row) => hours(row.subjects), "number"],
    ["Profiles", (row) => hours(row.profiles), "number"],
  ];
  show(
    byId("design-view"),
    html("h2", {}, "The design, from the dose table"),
    content.overview.filter(([term]) => ["Design", "Dosing"].includes(term)).map(([, text]) => html("p", {}, text)),
    inParts(rows, 200, (part) => table(columns, part)),
    remark(
      "If this is not the study's design, correct doses.csv and name it in the plan as doses. " +
        "Each profile shows its subject's doses and samples on a time line.",
    ),
  );
}
