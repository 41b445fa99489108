// Mean concentrations by planned time, with their standard deviations.

const means = tables.means.rows();
const matrices = distinct(means.map((row) => row.matrix));
const SERIES_SHAPES = ["circle", "square", "up", "diamond", "down"];
const SERIES_COLOURS = 7;
const meanSettings = { matrix: "", compared: "label", spread: true };

// A view's settings stand in the address, so that a reload keeps them. `allowed` lists the values of each.
function recall(settings, allowed) {
  const stated = new URLSearchParams(location.hash.split("/")[1]);
  for (const key in allowed) if (allowed[key].includes(stated.get(key))) settings[key] = stated.get(key);
  remember(settings);
}

function remember(settings) {
  const stated = new URLSearchParams(Object.entries(settings).filter(([, value]) => value && value !== true));
  history.replaceState(null, "", `#${currentView}/${stated}`);
}

function settingSelect(settings, key, label, options, draw) {
  function change(event) {
    settings[key] = event.target.value;
    remember(settings);
    draw();
    byId(event.target.id).focus();
  }
  const select = fillSelect(
    html("select", { id: `${currentView}-${key}`, "aria-label": label, change }),
    options,
  );
  return Object.assign(select, { value: settings[key], hidden: options.length < 2 });
}

function matrixSelect(settings, draw) {
  const options = matrices.length > 1 ? matrices.map((name) => [name, name]) : [];
  return settingSelect(settings, "matrix", "Analyte", [["", "All analytes"], ...options], draw);
}

const meanTime = (row) =>
  known(row.nominal_end) ? (row.nominal_time + row.nominal_end) / 2 : row.nominal_time;

function meanChart(series, unit, logarithmic) {
  const rows = series.flatMap((each) => each.rows);
  const upper = (row) => row.mean + (meanSettings.spread ? row.sd : NaN);
  const values = [...rows.map((row) => row.mean), ...rows.map(upper)];
  const least = largest(values) / 10 ** content.most_decades;
  const isSeen = (row) => !logarithmic || row.mean > least;
  const { chart, plot, x, y, line, note } = chartFrame({
    width: 600,
    height: 330,
    logarithmic,
    times: rows.map(meanTime),
    values: logarithmic ? values.filter((value) => value > least) : values,
    label: `${logarithmic ? "Semi-log" : "Linear"} chart of mean concentrations`,
    valueTitle: unitHeading("Mean concentration", unit),
  });
  // A bar that would pass 0 has no lower half.
  function bar(row) {
    const [across, lower] = [x(meanTime(row)), row.mean - row.sd];
    const to = (value) => `M${across},${y(row.mean)}V${y(value)}m-3,0h6`;
    return to(upper(row)) + (lower > 0 ? to(lower) : "");
  }
  const readout = (name, row) =>
    `${name}, ${stretch(row.nominal_time, row.nominal_end)} h: mean ${significant(row.mean)}, ` +
    `SD ${significant(row.sd)}, n = ${row.n}, ${row.n_blq} BLQ`;
  const drawn = series.map(({ name, shape, kind, rows }) => {
    const seen = rows.filter(isSeen);
    // The line breaks at a mean that the axis cannot show.
    const stretches = [[]];
    for (const row of rows) isSeen(row) ? stretches.at(-1).push([meanTime(row), row.mean]) : stretches.push([]);
    return [
      svg("path", {
        class: `${kind} spread`,
        d: seen
          .filter((row) => known(upper(row)))
          .map(bar)
          .join(""),
      }),
      svg("path", { class: kind, d: stretches.map(line).join("") }),
      seen.map((row) =>
        filled(marker(shape, kind, x(meanTime(row)), y(row.mean)), {}, [
          svg("title", {}, readout(name, row)),
        ]),
      ),
    ];
  });
  show(plot, drawn, !rows.some((row) => row.mean > 0) && note("Nothing measurable"));
  return html("figure", {}, html("figcaption", {}, logarithmic ? "Semi-log" : "Linear"), chart);
}

function meanPanel([title, rows]) {
  // A treatment or a day looks the same in every panel.
  const names = distinct(means.map((row) => row[meanSettings.compared]));
  const series = [...grouped(rows, (row) => row.group).values()].map((rows) => {
    const number = names.indexOf(rows[0][meanSettings.compared]);
    const name = rows[0][meanSettings.compared] || rows[0].label;
    const kind = `mean series-${number % SERIES_COLOURS}`;
    return { name, rows, kind, shape: SERIES_SHAPES[number % SERIES_SHAPES.length] };
  });
  function key({ name, shape, kind, rows }) {
    const counts = rows.map((row) => row.n);
    return legendKey(shape, kind, `${name} (n = ${distinct([smallest(counts), largest(counts)]).join("–")})`);
  }
  return html(
    "section",
    {},
    html("h2", {}, title),
    html(
      "div",
      { class: "charts" },
      [false, true].map((logarithmic) => meanChart(series, rows[0].unit, logarithmic)),
    ),
    html("p", { class: "legend" }, series.map(key)),
  );
}

function drawMeans() {
  const comparisons = [
    ["label", "Compare treatments"],
    ["day", "Compare days"],
  ];
  recall(meanSettings, { matrix: matrices, compared: comparisons.map(([key]) => key) });
  const { matrix, compared, spread } = meanSettings;
  const rows = means.filter((row) => !matrix || row.matrix === matrix);
  const title = (row) => joined(row.matrix, row[compared === "day" ? "label" : "day"], row.unit);
  function change(event) {
    meanSettings.spread = event.target.checked;
    drawMeans();
  }
  show(
    byId("means-view"),
    html(
      "div",
      { class: "controls" },
      matrixSelect(meanSettings, drawMeans),
      settingSelect(meanSettings, "compared", "Curves", comparisons, drawMeans),
      html("label", {}, html("input", { type: "checkbox", checked: spread, change }), " ± SD"),
      remark(
        "Arithmetic means by planned time. BLQ counts as 0, and so does a mean of which more than half are " +
          "BLQ. A collection stands at its midpoint.",
      ),
    ),
    rows.length
      ? inParts([...grouped(rows, title)], 12, (part) => html("div", {}, part.map(meanPanel)))
      : remark("No sample with a planned time has a result."),
  );
}
