// Scales, ticks and the frame of a chart.

const SHAPES = {
  circle: "M-4.5,0a4.5,4.5 0 1 0 9,0a4.5,4.5 0 1 0 -9,0",
  ring: "M-9,0a9,9 0 1 0 18,0a9,9 0 1 0 -18,0",
  square: "M-4,-4h8v8h-8z",
  down: "M-5,-4h10l-5,9z",
  up: "M-5,4h10l-5,-9z",
  diamond: "M0,-6l6,6l-6,6l-6,-6z",
  frame: "M0,-9l9,9l-9,9l-9,-9z",
  line: "M-9,0h18",
  cross: "M-5,-5l10,10m0,-10l-10,10",
  dot: "M-2,0a2,2 0 1 0 4,0a2,2 0 1 0 -4,0",
};

const marker = (shape, kind, x, y, attributes = {}) =>
  svg("path", { d: SHAPES[shape], class: `mark ${kind}`, transform: `translate(${x},${y})`, ...attributes });

function legendKey(shape, kind, text) {
  const symbol = svg("svg", { width: 20, height: 20, "aria-hidden": "true" }, marker(shape, kind, 10, 10));
  return html("span", {}, symbol, text);
}

const largest = (values) => values.filter(known).reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => -largest(values.map((value) => -value));

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((multiple) => multiple * power >= least);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => (first + n) * step);
}

// An axis has ticks; `at` takes a value to its part of the axis's length, and `from` takes that back.
const evenAxis = (low, high) => ({
  limits: [low, high],
  at: (value) => (value - low) / (high - low),
  from: (part) => low + part * (high - low),
});

// `limits` are those of a zoom.
function timeAxis(times, mostTicks, limits) {
  const [low, high] = limits ?? [Math.min(smallest(times), 0), Math.max(largest(times), 0) || 1];
  const least = (high - low) / mostTicks;
  const step = (least > 2 && [3, 4, 6, 12, 24, 48, 72, 168, 336].find((h) => h >= least)) || roundStep(least);
  const margin = 0.03 * (high - low);
  return {
    ...evenAxis(low - margin, high + margin),
    limits: [low, high],
    ticks: multiples(step, low, high + margin / 2),
  };
}

const timeTicks = (axis, x, bottom) =>
  axis.ticks.map((tick) => [
    svg("path", { class: "axis", d: `M${x(tick)},${bottom}v4` }),
    svg("text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, hours(tick)),
  ]);

function linearAxis(values, mostTicks, limits) {
  const top = 1.06 * Math.max(largest(values), 0) || 1;
  const [low, high] = limits ?? [Math.min(smallest(values), 0) - 0.04 * top, top];
  return { ...evenAxis(low, high), ticks: multiples(roundStep((high - low) / mostTicks), low, high) };
}

// Leaves a strip at the bottom for values that have no logarithm.
function logAxis(values, mostTicks, limits) {
  const logs = values.filter((value) => value > 0).map(Math.log10);
  if (!logs.length) return { ticks: [], at: () => 0.04 };
  const spare = Math.max(0, 0.7 - largest(logs) + smallest(logs)) / 2;
  const [least, most] = [smallest(logs) - spare, largest(logs) + spare];
  const [low, high] = limits?.map(Math.log10) ?? [least - 0.16 * (most - least), most + 0.07 * (most - least)];
  const at = (value) => (value > 0 ? (Math.log10(value) - low) / (high - low) : 0.04);
  const decades = multiples(Math.ceil((high - low) / mostTicks), Math.floor(low), high);
  const within = [
    [1, 2, 5],
    [1, 3],
  ].find((each) => each.length * (high - low) <= mostTicks + 1) ?? [1];
  const ticks = decades.flatMap((decade) => within.map((multiple) => multiple * 10 ** decade));
  // Less than a factor of 4 may hold none of those ticks.
  const even = high - low < 0.6 && linearAxis([], mostTicks, [10 ** low, 10 ** high]).ticks;
  const from = (part) => 10 ** (low + part * (high - low));
  return { ticks: (even || ticks).filter((tick) => at(tick) > 0.08 && at(tick) <= 1), at, from };
}

// Returns the chart, the group to draw in, and the functions from values to places and back.
function chartFrame({ width, height, times, values, logarithmic, label, valueTitle, zoom = {} }) {
  const [bottom, top, right] = [height - (valueTitle ? 38 : 20), 6, width - 8];
  const vertical = (logarithmic ? logAxis : linearAxis)(values, Math.max(4, Math.floor(height / 38)), zoom.values);
  const labels = vertical.ticks.map((tick) => significant(tick));
  const left = (valueTitle ? 28 : 10) + 6.5 * Math.max(2, ...labels.map((text) => text.length));
  const horizontal = timeAxis(times, Math.max(5, Math.floor(width / 55)), zoom.times);
  const x = (time) => left + horizontal.at(time) * (right - left);
  const y = (value) => bottom - vertical.at(value) * (bottom - top);

  const box = { x: left, y: top, width: right - left, height: bottom - top };
  const plot = svg("svg", { ...box, viewBox: Object.values(box).join(" ") }); // cuts off what leaves the frame
  const chart = svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    vertical.ticks.map((tick, n) => [
      svg("path", { class: "grid", d: `M${left},${y(tick)}H${right}` }),
      svg("text", { x: left - 5, y: y(tick) + 4, "text-anchor": "end" }, labels[n]),
    ]),
    timeTicks(horizontal, x, bottom),
    svg("path", { class: "axis", d: `M${left},${top}V${bottom}H${right}` }),
    valueTitle && [
      svg("text", { class: "title", x: (left + right) / 2, y: height - 4 }, "Time after dose (h)"),
      svg(
        "text",
        { class: "title", transform: `translate(12,${(top + bottom) / 2}) rotate(-90)` },
        valueTitle,
      ),
    ],
    plot,
  );
  const line = (pairs) => pairs.map(([time, value], n) => `${n ? "L" : "M"}${x(time)},${y(value)}`).join("");
  const note = (text) =>
    svg("text", { class: "title", x: (left + right) / 2, y: (3 * top + bottom) / 4 }, text);
  const timeAt = (across) => horizontal.from((across - left) / (right - left));
  const valueAt = vertical.from && ((down) => vertical.from((bottom - down) / (bottom - top)));
  return { chart, plot, x, y, line, note, left, right, times: horizontal.limits, timeAt, valueAt };
}
