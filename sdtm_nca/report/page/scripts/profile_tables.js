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
    point && isBarred(point) && "The plan keeps it out of the fit",
    point?.can_fit &&
      !known(point.name) &&
      "An override cannot name it: another sample was planned for its time",
    Boolean(sample.copied) && "Shared with the neighbouring dose",
  );
}

function exclusionCell(profile, sample) {
  if (newExclusion(profile, sample)) return badge("changed", "Excluded");
  const name = joined(profile.sparse && sample.subject, `${hours(sample.time)} h`);
  const attributes = { class: "link", "aria-label": `Exclude ${name}` };
  return canExclude(profile, sample) && judgingButton("exclude", () => excludeSample(profile, sample), attributes);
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
  const [inFit, open] = [fittedIds(profile), new Set(openPoints(profile).map((point) => point.id))];
  function fitCell({ point }) {
    if (!open.has(point?.id)) return "";
    const time = `${hours(point.time)} h`;
    // The keyboard stays in the table, where it may have more samples to tick.
    const by = (change) => (event) => changeFit(() => change(profile, point), event.detail ? "reason" : event.target.id);
    const box = { type: "checkbox", checked: inFit.has(point.id), click: by(toggle) };
    const start = { class: "link", click: by(fitFrom) };
    return [
      html("input", { ...box, id: `fit-${point.id}`, "aria-label": `${time} in the fit` }),
      html("button", { ...start, id: `from-${point.id}`, "aria-label": `Fit from ${time}` }, "from here"),
    ];
  }
  const limits = (start, end) => stretch(start, profile.collected ? end : NaN);
  const onCurve = ({ point }) => (point?.blq ? "BLQ" : significant(point?.conc * profile.curve_factor));
  function ofEach(text) {
    return (row) => {
      const lines = row.samples.map(text);
      return present(lines).length > 0 && lines.map((line) => html("div", { class: "line" }, line));
    };
  }
  const warnings = (sample) => warningsOn(sample).map((number) => badge("warning", content.messages[number].code));
  const columns = [
    ["PCSEQ", ofEach((sample) => sample.sequence), "number muted"],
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
    ["", ofEach((sample) => exclusionCell(profile, sample)), "whole"],
    ["Note", (row) => [ofEach(warnings)(row), sampleNote(row, row.point)], "muted"],
  ];
  return table(columns, sampleRows(profile), ({ point }) => inFit.has(point?.id) && "in-fit");
}

const intervalText = (row) => (known(row.start) ? ` ${stretch(row.start, row.end)} h` : "");

const leftOutText = (row) => (row.left_out === row.flag ? "Not in the summaries" : `Not in the summaries: ${row.left_out}`);

function parametersTable(profile) {
  const rows = rowsOf("parameters", profile).filter((row) => showsEveryParameter || row.in_pp);
  const name = (row) => [
    terms[row.parameter].name,
    row.reason && html("div", { class: "why" }, row.reason),
    row.flag && html("div", { class: "why flag" }, row.flag),
    row.left_out && !row.reason && !profile.left_out && html("div", { class: "why" }, leftOutText(row)),
  ];
  const isOpen = canJudge(profile) && !isJudged(profile, "exclude_profile");
  function leaveOut(row) {
    const { code } = terms[row.parameter];
    if (!isOpen || !row.in_pp || row.reason || isJudged(profile, "exclude_from_summaries", code)) return "";
    const label = `Leave ${code}${known(row.start) ? ", of every interval," : ""} out of the summaries`;
    const attributes = { class: "link", title: label, "aria-label": label };
    return judgingButton("leave out", () => judge(profile, { exclude_from_summaries: [code] }), attributes);
  }
  const columns = [
    ["Code", (row) => terms[row.parameter].code + intervalText(row), "code"],
    ["Value", (row) => (row.reason ? "Not done" : significant(row.value) + (row.flag ? "*" : "")), "number"],
    ["Unit", (row) => !row.reason && row.unit, "whole"],
    ["Parameter", name],
    ["", leaveOut, "whole"],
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
