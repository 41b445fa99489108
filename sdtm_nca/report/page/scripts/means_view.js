// Mean concentrations by planned time, with their standard deviations.

const groups = tables.groups.rows();
const matrixOf = (row) => joined(row.analyte, row.specimen);
const SERIES_SHAPES = ["circle", "square", "up", "diamond", "down"];
const SERIES_COLOURS = 7;
const meanSettings = { matrix: "", compared: "treatment", spread: true };

function settingSelect(settings, key, label, options, draw) {
  function change(event) {
    settings[key] = event.target.value;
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
  const names = distinct(groups.map(matrixOf));
  const options = names.length > 1 ? names.map((name) => [name, name]) : [];
  return settingSelect(settings, "matrix", "Analyte", [["", "All analytes"], ...options], draw);
}

const meanTime = (row) =>
  known(row.nominal_end) ? (row.nominal_time + row.nominal_end) / 2 : row.nominal_time;

function meanChart(series, unit, logarithmic) {
  const rows = series.flatMap((each) => each.rows);
  const upper = (row) => row.mean + (meanSettings.spread ? row.sd : NaN);
  const { chart, plot, x, y, line, note } = chartFrame({
    width: 600,
    height: 330,
    logarithmic,
    times: rows.map(meanTime),
    values: [...rows.map((row) => row.mean), ...rows.map(upper)],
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
    const seen = rows.filter((row) => row.mean > 0 || !logarithmic);
    return [
      svg("path", {
        class: `${kind} spread`,
        d: seen
          .filter((row) => known(upper(row)))
          .map(bar)
          .join(""),
      }),
      svg("path", { class: kind, d: line(seen.map((row) => [meanTime(row), row.mean])) }),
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
  const names = distinct(groups.map((group) => group[meanSettings.compared]));
  const series = [...grouped(rows, (row) => row.group).values()].map((rows) => {
    const name = rows[0][meanSettings.compared];
    const number = names.indexOf(name);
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
  const { matrix, compared, spread } = meanSettings;
  const rows = tables.concentration_summary
    .rows()
    .filter((row) => row.n > 0 && (!matrix || matrixOf(row) === matrix));
  const title = (row) => joined(matrixOf(row), row[compared === "day" ? "treatment" : "day"], row.unit);
  const comparisons = [
    ["treatment", "Compare treatments"],
    ["day", "Compare days"],
  ];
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
      remark("Arithmetic means by planned time, with BLQ as 0. A collection stands at its midpoint."),
    ),
    rows.length
      ? inParts([...grouped(rows, title)], 12, (part) => html("div", {}, part.map(meanPanel)))
      : remark("No sample with a planned time has a result."),
  );
}
