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
};

const markName = (profile, kind) => (profile.sparse && kind === "sample" ? "Mean" : MARKS[kind][1]);

// What there is to draw, in the unit of the chart. Collections with no volumes show their concentrations.
function marksOf(profile) {
  const [points, samples] = [rowsOf("points", profile), rowsOf("samples", profile)];
  const hasCurve = points.some((point) => known(point.conc) || (point.blq && !profile.collected));
  const isRate = profile.collected && hasCurve;
  const fitted = fittedPoints(profile);
  const inFit = new Set(fitted.map((point) => point.id));

  function kindOf(point) {
    if (inFit.has(point.id)) return "fitted";
    if (point.blq) return "blq";
    return point.barred || (point.conc > 0 && point.time > fitted[0]?.time) ? "skipped" : "sample";
  }
  const onCurve = (hasCurve ? points : [])
    .filter((point) => known(point.conc) || point.blq)
    .map((point) => ({
      kind: kindOf(point),
      time: point.time,
      value: point.conc * profile.curve_factor,
      point,
    }));
  const beside = (isRate ? [] : samples)
    .filter(
      (sample) => (known(sample.conc) || sample.blq) && (sample.point < 0 || profile.sparse || !hasCurve),
    )
    .map((sample) => ({
      kind: sample.point >= 0 && hasCurve ? "animal" : sample.blq ? "blq" : "unused",
      time: profile.collected && known(sample.end) ? (sample.time + sample.end) / 2 : sample.time,
      value: sample.blq ? NaN : sample.conc,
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
  const marks = [...beside, ...corrected, ...onCurve].filter((mark) => known(mark.time));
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

function terminalPhase(profile, { line, lastTime }, floor) {
  const fit = fitOf(profile);
  if (fit.no_fit) return [];
  const along = (start, end, curve) =>
    Array.from({ length: 41 }, (_, n) => start + ((end - start) * n) / 40).map((time) => [
      time,
      Math.max(curve(time) * profile.curve_factor, floor),
    ]);
  const onLine = (time) => Math.exp(fit.log_intercept - fit.lambda_z * time);
  const fromClast = (time) => profile.clast * Math.exp(-fit.lambda_z * (time - profile.tlast));
  const times = fittedPoints(profile).map((point) => point.time);
  const end = 1.05 * lastTime;
  return [
    known(profile.tlast) &&
      svg("path", {
        class: "tail",
        d: line([[profile.tlast, floor], ...along(profile.tlast, end, fromClast), [end, floor]]),
      }),
    svg("path", { class: "fit beyond", d: line(along(largest(times), end, onLine)) }),
    svg("path", { class: "fit", d: line(along(smallest(times), largest(times), onLine)) }),
  ];
}

function profileChart(profile, { width, height, logarithmic, small = false }) {
  const { marks, lloq, valueTitle } = marksOf(profile);
  // A value extrapolated far below the samples must not squeeze them together.
  const least = smallest(marks.map((mark) => (mark.kind !== "corrected" && mark.value) || NaN));
  const values = marks.map((mark) => mark.value).filter((value) => !(value > 0 && value < least / 5));
  const frame = chartFrame({
    width,
    height,
    logarithmic,
    // The axes do not depend on the fit, so that no sample moves under the pointer.
    times: [...marks.map((mark) => mark.time), 1.15 * profile.tlast],
    values: [...values, lloq],
    label: `${logarithmic ? "Semi-log" : "Linear"} chart of ${ownerName(profile)}`,
    valueTitle: !small && valueTitle,
  });
  const { chart, plot, x, y, line, left, right } = frame;
  const curve = marks.filter((mark) => mark.point && (logarithmic ? mark.value > 0 : known(mark.value)));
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
  if (!small) followPointer(profile, chart, marks);
  return chart;
}

// The nearest mark answers, so that samples which overlap can still be told apart.
function followPointer(profile, chart, marks) {
  const readout = svg("text", { class: "readout", x: chart.viewBox.baseVal.width - 12, y: 18 });
  const isOpen = (mark) => Boolean(mark?.point) && canChoose(profile, mark.point);
  function nearest(event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
    const distance = (mark) => Math.hypot(mark.x - at.x, mark.y - at.y);
    const near = marks.filter((mark) => distance(mark) < REACH);
    return near.sort((a, b) => isOpen(b) - isOpen(a) || distance(a) - distance(b))[0];
  }
  function point(at) {
    for (const mark of marks) mark.element.classList.toggle("pointed", mark === at);
    chart.classList.toggle("choosing", isOpen(at));
    const value = at?.value > 0 ? significant(at.value) : "";
    readout.textContent = at ? joined(`${hours(at.time)} h`, value, markName(profile, at.kind)) : "";
  }
  function click(event) {
    const mark = nearest(event);
    if (isOpen(mark)) (event.shiftKey ? fitFrom : toggle)(profile, mark.point);
  }
  filled(chart, { click, mousemove: (event) => point(nearest(event)), mouseleave: () => point() }, [readout]);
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
    lloq > 0 && legendKey("line", "limit", `LLOQ ${significant(lloq)}`),
  );
}
