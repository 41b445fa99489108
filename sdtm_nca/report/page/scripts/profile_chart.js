// The chart of one profile: its samples, the terminal line and the extrapolated area.

const REACH = 16; // of a click, in pixels
const MARKS = {
  sample: ["circle", "Sample"],
  fitted: ["square", "In the fit"],
  skipped: ["cross", "Left out of the fit"],
  blq: ["down", "BLQ"],
  corrected: ["frame", "Corrected or imputed"],
  unused: ["cross", "Not analysed"],
  animal: ["dot", "Single subject"],
  warned: ["ring", "Named in a warning"],
};

const markName = (profile, kind) => (profile.sparse && kind === "sample" ? "Mean" : MARKS[kind][1]);

const warningsOn = (sample) => numbersIn(sample.messages).filter(isWarning);

// What there is to draw, in the unit of the chart. Collections with no volumes show their concentrations.
function marksOf(profile) {
  const [points, samples] = [rowsOf("points", profile), rowsOf("samples", profile)];
  const hasCurve = points.some((point) => known(point.conc) || (point.blq && !profile.collected));
  const isRate = profile.collected && hasCurve;
  const fitted = fittedPoints(profile);
  const inFit = new Set(fitted.map((point) => point.id));

  const remaining = remainingSamples(profile);
  const [keptPoints, keptSamples] = ["point", "id"].map((key) => new Set(remaining.map((sample) => sample[key])));

  function kindOf(point) {
    if (!keptPoints.has(point.id)) return "unused";
    if (inFit.has(point.id)) return "fitted";
    if (point.blq) return "blq";
    return isBarred(point) || (point.conc > 0 && point.time > fitted[0]?.time) ? "skipped" : "sample";
  }
  const onCurve = (hasCurve ? points : [])
    .filter((point) => known(point.conc) || point.blq)
    .map((point) => ({
      kind: kindOf(point),
      time: point.time,
      value: point.conc * profile.curve_factor,
      point,
      sample: profile.sparse ? undefined : samples.find((sample) => sample.point === point.id),
    }));
  const beside = (isRate ? [] : samples)
    .filter(
      (sample) => (known(sample.conc) || sample.blq) && (sample.point < 0 || profile.sparse || !hasCurve),
    )
    .map((sample) => ({
      kind: sample.point >= 0 && hasCurve && keptSamples.has(sample.id) ? "animal" : sample.blq ? "blq" : "unused",
      time: profile.collected && known(sample.end) ? (sample.time + sample.end) / 2 : sample.time,
      value: sample.blq ? NaN : sample.conc,
      sample,
    }));
  // A predose sample that was only moved to time 0 would be hidden by its own mark.
  const corrected = (hasCurve ? rowsOf("corrections", profile) : [])
    .filter(
      (made) =>
        known(made.conc_after) && made.conc_after !== made.conc_before && !made.rule.startsWith("LOQ"),
    )
    .map((made) => ({
      kind: "corrected",
      time: made.time_after,
      value: made.conc_after * profile.curve_factor,
    }));
  // While the list is filtered to one warning, only its samples are ringed.
  const picked = byId("message").value;
  const isRinged = (number) => content.messages[picked]?.severity !== "warning" || String(number) === picked;
  const warned = [...beside, ...onCurve]
    .filter((mark) => mark.sample && warningsOn(mark.sample).some(isRinged))
    .map(({ time, value }) => ({ kind: "warned", time, value }));
  const marks = [...warned, ...beside, ...corrected, ...onCurve].filter((mark) => known(mark.time));
  const lloq = isRate ? NaN : largest(points.map((point) => point.lloq));
  return {
    marks,
    // A limit far below every sample is not worth its room.
    lloq: marks.some((mark) => mark.kind === "blq" || mark.point?.conc < 3 * lloq) ? lloq : NaN,
    valueTitle: isRate
      ? unitHeading("Excretion rate", profile.curve_unit)
      : unitHeading(profile.sparse ? "Mean concentration" : "Concentration", profile.conc_unit),
  };
}

// The automatic fit, where it is not the one that the profile has.
const otherAutomaticFit = (profile) => fitOf(profile) !== automaticFit(profile) && automaticFit(profile);

function terminalPhase(profile, { line, times: [, lastTime] }, floor) {
  const [fit, automatic] = [fitOf(profile), otherAutomaticFit(profile)];
  const along = (start, end, curve) =>
    Array.from({ length: 41 }, (_, n) => start + ((end - start) * n) / 40).map((time) => [
      time,
      Math.max(curve(time) * profile.curve_factor, floor),
    ]);
  const lineOf = (each) => (time) => Math.exp(each.log_intercept - each.lambda_z * time);
  const searched = rowsOf("points", profile).filter((point) => point.in_automatic_fit).map((point) => point.time);
  const beside =
    automatic &&
    !automatic.no_fit &&
    svg("path", { class: "automatic", d: line(along(smallest(searched), largest(searched), lineOf(automatic))) });
  if (fit.no_fit) return [beside];
  const onLine = lineOf(fit);
  const fromClast = (time) => profile.clast * Math.exp(-fit.lambda_z * (time - profile.tlast));
  const times = fittedPoints(profile).map((point) => point.time);
  const end = 1.05 * Math.max(lastTime, ...times, profile.tlast || 0);
  return [
    beside,
    known(profile.tlast) &&
      svg("path", {
        class: "tail",
        d: line([[profile.tlast, floor], ...along(profile.tlast, end, fromClast), [end, floor]]),
      }),
    svg("path", { class: "fit beyond", d: line(along(largest(times), end, onLine)) }),
    svg("path", { class: "fit", d: line(along(smallest(times), largest(times), onLine)) }),
  ];
}

// Returns what chartFrame does.
function profileChart(profile, { width, height, logarithmic, zoom, small = false }) {
  const { marks, lloq, valueTitle } = marksOf(profile);
  // A value extrapolated far below the samples must not squeeze them together.
  const least = smallest(marks.map((mark) => (mark.kind !== "corrected" && mark.value) || NaN));
  const values = marks.map((mark) => mark.value).filter((value) => !(value > 0 && value < least / 5));
  const frame = chartFrame({
    width,
    height,
    logarithmic,
    zoom,
    // The axes do not depend on the fit, so that no sample moves under the pointer.
    times: [...marks.map((mark) => mark.time), 1.15 * profile.tlast],
    values: [...values, lloq],
    label: `${logarithmic ? "Semi-log" : "Linear"} chart of ${ownerName(profile)}`,
    valueTitle: !small && valueTitle,
  });
  const { chart, plot, x, y, line, left, right } = frame;
  const curve = marks.filter((mark) => mark.point && mark.kind !== "unused" && (logarithmic ? mark.value > 0 : known(mark.value)));
  for (const mark of marks) Object.assign(mark, { x: x(mark.time), y: y(mark.value || 0) });
  show(
    plot,
    svg("path", { class: "curve", d: line(curve.map((mark) => [mark.time, mark.value])) }),
    terminalPhase(profile, frame, logarithmic ? smallest(values.filter((value) => value > 0)) / 1e6 : 0),
    lloq > 0 && svg("path", { class: "limit", d: `M${left},${y(lloq)}H${right}` }),
    marks.map(
      (mark) =>
        (mark.element = marker(MARKS[mark.kind][0], mark.kind, mark.x, mark.y, {
          "data-time": mark.point ? hours(mark.time) : false,
        })),
    ),
    !values.some((value) => value > 0) && frame.note(marks.length ? "Nothing measurable" : "No results"),
  );
  if (!small) followPointer(profile, frame, marks.filter((mark) => mark.kind !== "warned"));
  return frame;
}

// The nearest mark answers, so that samples which overlap can still be told apart.
function followPointer(profile, { chart, left, right }, marks) {
  const readout = svg("text", { class: "readout", x: chart.viewBox.baseVal.width - 12, y: 18 });
  const open = new Set(openPoints(profile).map((point) => point.id));
  const isOpen = (mark) => open.has(mark?.point?.id);
  const answers = (mark) => isOpen(mark) || Boolean(mark?.sample && canExclude(profile, mark.sample));
  function nearest(event) {
    const at = chartPlace(chart, event);
    const distance = (mark) => Math.hypot(mark.x - at.x, mark.y - at.y);
    const near = marks.filter((mark) => mark.x >= left && mark.x <= right && distance(mark) < REACH);
    return near.sort((a, b) => answers(b) - answers(a) || distance(a) - distance(b) || isOpen(b) - isOpen(a))[0];
  }
  function point(at) {
    for (const mark of marks) mark.element.classList.toggle("pointed", mark === at || isAskedAbout(profile, mark));
    chart.classList.toggle("choosing", answers(at));
    const value = at?.value > 0 ? significant(at.value) : "";
    readout.textContent = at
      ? joined(`${hours(at.time)} h`, value, at.sample && sequenceText(at.sample), markName(profile, at.kind))
      : "";
  }
  function click(event) {
    const mark = nearest(event);
    if (!answers(mark)) return;
    event.preventDefault();
    const isPlain = event.type === "click" && isOpen(mark) && (event.shiftKey || !isEarly(profile, mark.point));
    if (isPlain) changeFit(() => (event.shiftKey ? fitFrom : toggle)(profile, mark.point));
    else askAbout(profile, mark);
  }
  point();
  const mousemove = (event) => point(nearest(event));
  filled(chart, { click, contextmenu: click, mousemove, mouseleave: () => point() }, [readout]);
}

function chartLegend(profile) {
  const { marks, lloq } = marksOf(profile);
  const kinds = new Set(marks.map((mark) => mark.kind));
  return html(
    "p",
    { class: "legend" },
    Object.entries(MARKS).map(
      ([kind, [shape]]) => kinds.has(kind) && legendKey(shape, kind, markName(profile, kind)),
    ),
    !fitOf(profile).no_fit && legendKey("square", "tail", "Extrapolated area"),
    otherAutomaticFit(profile).lambda_z > 0 && legendKey("line", "automatic", "Automatic fit"),
    lloq > 0 && legendKey("line", "limit", `LLOQ ${significant(lloq)}`),
  );
}
