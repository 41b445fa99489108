// A subject's doses and samples on one time line. For a pool, each animal counts from its own first dose.

const LANE_HEIGHT = 34;
const MOST_REPEATS = 2000; // of one row of the dose table
const ownerOfDose = (row) => (row < 0 ? undefined : tables.doses.columns.owner.at(row));
let timeLineIndex;

function indexOfTimeLines() {
  const owners = (profile) => {
    const [start, end] = extent("samples", profile);
    const rows = Array.from({ length: end - start }, (_, n) => tables.samples.columns.dose.at(start + n));
    return distinct(rows.map(ownerOfDose));
  };
  const ids = (name) => Array.from({ length: tables[name].length }, (_, id) => id);
  return {
    owners: profiles.map(owners),
    doses: grouped(ids("doses"), ownerOfDose),
    others: grouped(ids("other_samples"), (id) => ownerOfDose(tables.other_samples.columns.dose.at(id))),
  };
}

// Each event has a lane, a time in hours, a kind and its words; a sample of a profile has that too.
function eventsOf(profile) {
  const index = (timeLineIndex ??= indexOfTimeLines());
  const owners = new Set(index.owners[profile.id].filter(known));
  const own = (name, key) => [...owners].flatMap((owner) => index[key].get(owner) ?? []).map((id) => tables[name].row(id));
  const doses = own("doses", "doses").flatMap((dose) =>
    Array.from({ length: Math.min(dose.count, MOST_REPEATS) }, (_, n) => ({
      lane: `Doses of ${dose.drug || "the drug"}`,
      time: dose.at + (n && n * dose.interval),
      kind: "dose",
      words: joined(
        `Dose ${dose.dose_number + n}`,
        known(dose.amount) && withUnit(significant(dose.amount), dose.unit),
        dose.treatment,
        !n && dose.stamp.replace("T", " "),
      ),
    })),
  );
  const drawn = (sample, { analyte, specimen }, kind, its) => ({
    lane: joined(analyte, specimen),
    time: tables.doses.columns.at.at(sample.dose) + sample.drawn,
    kind,
    profile: its,
    words: joined(
      `${hours(sample.drawn)} h after dose ${tables.doses.columns.dose_number.at(sample.dose)}`,
      its ? sequenceText(sample) : "in no profile",
    ),
  });
  const samples = profiles
    .filter((each) => index.owners[each.id].some((owner) => owners.has(owner)))
    .flatMap((each) =>
      rowsOf("samples", each)
        .filter((sample) => owners.has(ownerOfDose(sample.dose)))
        .map((sample) => drawn(sample, each, each === profile ? "own" : "sample", each)),
    );
  const others = own("other_samples", "others").map((sample) => drawn(sample, sample, "animal"));
  const events = [...doses, ...samples, ...others].filter((event) => known(event.time));
  // The animals of a pool repeat each other. The profile's own samples come last, so that they lie on top.
  const apart = new Map(events.map((event) => [[event.lane, event.kind, event.time.toFixed(1)].join(), event]));
  return [...apart.values()].sort((a, b) => (a.kind === "own") - (b.kind === "own"));
}

function timeLineFrame(events, width, zoom) {
  const lanes = distinct(events.map((event) => event.lane)).sort(
    (a, b) => b.startsWith("Doses of") - a.startsWith("Doses of") || inOrder(a, b),
  );
  const [left, right, bottom] = [8, width - 8, lanes.length * LANE_HEIGHT];
  const [unit, per] = largest(events.map((event) => event.time)) > 96 ? ["Days", 24] : ["Hours", 1];
  const axis = timeAxis(events.map((event) => event.time / per), Math.floor(width / 55), zoom.times);
  const x = (time) => left + axis.at(time) * (right - left);
  const y = (lane) => (lanes.indexOf(lane) + 0.72) * LANE_HEIGHT;
  function mark({ lane, time, kind, words, profile }) {
    const shape = marker({ dose: "up", animal: "dot" }[kind] ?? "circle", kind, x(time / per), y(lane));
    return filled(shape, { click: Boolean(profile) && (() => drawProfiles(profile.id + 1)) }, [svg("title", {}, words)]);
  }
  const chart = svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${width} ${bottom + 38}`, role: "img", "aria-label": "Time line" },
    lanes.map((lane) => [
      svg("path", { class: "grid", d: `M${left},${y(lane)}H${right}` }),
      svg("text", { x: left, y: y(lane) - 11 }, lane),
    ]),
    svg("path", { class: "axis", d: `M${left},${bottom}H${right}` }),
    timeTicks(axis, x, bottom),
    svg("text", { class: "title", x: width / 2, y: bottom + 34 }, `${unit} since the first dose`),
    events.filter((event) => Math.abs(axis.at(event.time / per) - 0.5) <= 0.5).map(mark),
  );
  return { chart, times: axis.limits, timeAt: (across) => axis.from((across - left) / (right - left)) };
}

function timeLine(profile, width) {
  const events = eventsOf(profile);
  const keys = [
    ["up", "dose", "Dose"],
    ["circle", "own", "Sample of this profile"],
    ["circle", "sample", "Of another profile; a click opens it"],
    ["dot", "animal", "In no profile"],
  ];
  return html(
    "section",
    { id: "time-line" },
    html("h3", {}, `Doses and samples of ${ownerName(profile)}`),
    events.length
      ? [
          zoomable(`time line ${profile.subject}`, (zoom) => timeLineFrame(events, width, zoom)),
          html("p", { class: "legend" }, keys.map((key) => events.some(({ kind }) => kind === key[1]) && legendKey(...key))),
        ]
      : remark("The doses have no dates."),
  );
}
