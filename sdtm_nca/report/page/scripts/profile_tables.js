// A profile's samples, parameters and corrections.

let showsEveryParameter = false;

function resultText(sample) {
  if (sample.blq) return "BLQ";
  return sample.above ? "Above limit" : significant(sample.conc, 6);
}

function sampleNote(sample, point) {
  const substitute = known(point?.conc) ? `Taken as ${significant(point.conc)}` : "Left out";
  return joined(
    sample.excluded && `Excluded: ${sample.excluded}`,
    !sample.excluded && !sample.blq && !sample.above && !known(sample.conc) && "No result",
    Boolean(point?.blq) && substitute,
    Boolean(point?.barred) && "The plan keeps it out of the fit",
    point?.can_fit &&
      !known(point.name) &&
      "An override cannot name it: another sample was planned for its time",
    Boolean(sample.copied) && "Shared with the neighbouring dose",
  );
}

// A row is a sample, or for a pool all the samples of one mean.
function sampleRows(profile) {
  const points = new Map(rowsOf("points", profile).map((point) => [point.id, point]));
  const groups = grouped(rowsOf("samples", profile), (sample) =>
    sample.point < 0 ? -1 - sample.id : sample.point,
  );
  return [...groups.values()].map((samples) => ({
    ...samples[0],
    samples,
    point: points.get(samples[0].point),
  }));
}

function samplesTable(profile) {
  const inFit = new Set(fittedPoints(profile).map((point) => point.id));
  function fitCell({ point }) {
    if (!point || !canChoose(profile, point)) return "";
    const time = `${hours(point.time)} h`;
    const box = { type: "checkbox", checked: inFit.has(point.id), change: () => toggle(profile, point) };
    const start = { class: "link", click: () => fitFrom(profile, point) };
    return [
      html("input", { ...box, id: `fit-${point.id}`, "aria-label": `${time} in the fit` }),
      html("button", { ...start, id: `from-${point.id}`, "aria-label": `Fit from ${time}` }, "from here"),
    ];
  }
  const limits = (start, end) => stretch(start, profile.collected ? end : NaN);
  const onCurve = ({ point }) => (point?.blq ? "BLQ" : significant(point?.conc * profile.curve_factor));
  const ofEach = (text) => (row) => row.samples.map((sample) => html("div", {}, text(sample)));
  const columns = [
    [
      "Planned (h)",
      (row) => html("span", { title: row.label }, limits(row.nominal, row.nominal_end)),
      "number",
    ],
    !profile.sparse && ["Time (h)", (row) => limits(row.time, row.end), "number"],
    profile.sparse && ["Subject", ofEach((sample) => sample.subject), "whole"],
    [unitHeading("Result", profile.conc_unit), ofEach(resultText), "number"],
    profile.sparse && ["Mean", onCurve, "number"],
    profile.collected && [
      profile.weighed ? "Weight (g)" : "Volume (mL)",
      (row) => significant(row.volume * 1000),
      "number",
    ],
    profile.collected && [unitHeading("Rate", profile.curve_unit), onCurve, "number"],
    ["In the fit", fitCell, "whole"],
    ["Note", (row) => sampleNote(row, row.point), "muted"],
  ];
  return table(columns, sampleRows(profile), ({ point }) => inFit.has(point?.id) && "in-fit");
}

const intervalText = (row) => (known(row.start) ? ` ${stretch(row.start, row.end)} h` : "");

function parametersTable(profile) {
  const rows = rowsOf("parameters", profile).filter((row) => showsEveryParameter || row.in_pp);
  const name = (row) => [
    terms[row.parameter].name,
    row.reason && html("div", { class: "why" }, row.reason),
    row.flag && html("div", { class: "why flag" }, row.flag),
  ];
  const columns = [
    ["Code", (row) => terms[row.parameter].code + intervalText(row), "code"],
    ["Value", (row) => (row.reason ? "Not done" : significant(row.value) + (row.flag ? "*" : "")), "number"],
    ["Unit", (row) => !row.reason && row.unit, "whole"],
    ["Parameter", name],
  ];
  return table(columns, rows, (row) => !row.in_pp && "muted");
}

function correctionsTable(profile) {
  const rows = rowsOf("corrections", profile);
  const change = (before, after) =>
    before === after ? after : `${before} → ${after}`.replace(MISSING, "none");
  const value = (conc) => significant(conc * profile.curve_factor);
  const columns = [
    ["Planned (h)", (row) => hours(row.nominal_time), "number"],
    ["Time (h)", (row) => change(hours(row.time_before), hours(row.time_after)), "number"],
    ["Value", (row) => change(value(row.conc_before), value(row.conc_after)), "number"],
    ["Rule", (row) => row.rule, "code"],
    ["What was done", (row) => [row.what, row.area !== "all" && ` Area: ${row.area}.`]],
  ];
  return rows.length > 0 && [html("h3", {}, "Corrections"), table(columns, rows)];
}
