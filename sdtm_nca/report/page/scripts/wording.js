// Numbers and profiles as text.

const MISSING = "–";
const formats = new Map();

// Unlike toFixed, Intl rounds the number as it is written, half away from zero, as PP does.
function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", { useGrouping: false, ...options }));
  return known(value) ? formats.get(key).format(value + 0) : MISSING;
}

function decimals(value, places) {
  return formatted(value, { minimumFractionDigits: places, maximumFractionDigits: places });
}

// To so many significant digits, with no digit before the point given up.
function significant(value, digits = 4) {
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-5)) {
    return formatted(value, { notation: "scientific", maximumSignificantDigits: digits });
  }
  return size >= 10 ** digits ? decimals(value, 0) : formatted(value, { maximumSignificantDigits: digits });
}

// Trailing zeros stay, so that a figure keeps its width as it changes.
const threeDigits = (value) =>
  value >= 1e3
    ? significant(value, 3)
    : formatted(value, { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

const hours = (value) => formatted(value, { maximumFractionDigits: 3 });
const stretch = (start, end) => (known(end) ? `${hours(start)}–${hours(end)}` : hours(start));
const withUnit = (text, unit) => (text === MISSING || !unit ? text : `${text} ${unit}`);
const unitHeading = (text, unit) => (unit ? `${text} (${unit})` : text);
const counted = (number, noun) => `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

const varies = Object.fromEntries(
  ["specimen", "period"].map((key) => [
    key,
    profiles.some((p) => !Object.is(p[key], profiles[0][key])),
  ]),
);

const ownerName = (profile) => (profile.sparse ? `Pool ${profile.subject}` : profile.subject);
const sequenceText = (sample) => sample.sequence && `PCSEQ ${sample.sequence}`;

// Two doses of one day, such as a morning's and an evening's, go by their numbers too.
const occasionKey = (p) => [p.subject, p.analyte, p.specimen, p.period, p.own_day].join("\n");
const ofOneOccasion = grouped(profiles, occasionKey);

const whenText = (profile) =>
  joined(
    varies.period && known(profile.period) && `Period ${profile.period}`,
    profile.own_day,
    ofOneOccasion.get(occasionKey(profile)).length > 1 && `Dose ${profile.dose_number}`,
  );
const matrixText = (profile) => joined(profile.analyte, varies.specimen && profile.specimen);

// What tells the profiles of one subject apart.
const occasion = (profile) => joined(matrixText(profile), profile.treatment, whenText(profile));

const halfLifeText = (profile, fit) =>
  withUnit(threeDigits(fit.half_life * profile.per_hour), profile.time_unit);

function extrapolatedText(fit) {
  const text = withUnit(decimals(fit.auc_extrapolated_obs, 1), "%");
  return fit.approximate && text !== MISSING ? `≈ ${text}` : text;
}
