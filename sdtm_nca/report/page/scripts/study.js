// Unpacks the tables that columns.py packed, and reads profiles out of them.

const content = JSON.parse(document.getElementById("content").textContent);

function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64).buffer;
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return bytes.buffer;
}

function unpackedColumn({ texts, numbers, codes, width }) {
  const values = texts ?? new Float64Array(bytesOf(numbers));
  if (codes === undefined) return { length: values.length, at: (row) => values[row] };
  const positions = new { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[width](bytesOf(codes));
  return { length: positions.length, at: (row) => values[positions[row]] };
}

class Table {
  constructor(packed) {
    this.columns = Object.fromEntries(
      Object.entries(packed).map(([name, column]) => [name, unpackedColumn(column)]),
    );
    // Rows that start with every key share one layout, which makes thousands of them quick.
    this.blank = Object.fromEntries(["id", ...Object.keys(packed)].map((name) => [name, null]));
    this.length = Object.values(this.columns)[0].length;
  }

  row(id) {
    const row = { ...this.blank, id };
    for (const name in this.columns) row[name] = this.columns[name].at(id);
    return row;
  }

  rows(start = 0, end = this.length) {
    return Array.from({ length: end - start }, (_, n) => this.row(start + n));
  }
}

const tables = Object.fromEntries(
  Object.entries(content.tables).map(([name, packed]) => [name, new Table(packed)]),
);
const profiles = tables.profiles.rows();
const terms = tables.terms.rows();

const known = Number.isFinite;
const distinct = (values) => [...new Set(values)];

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

function extent(name, profile) {
  const ends = tables.ends.columns[name];
  return [profile.id ? ends.at(profile.id - 1) : 0, ends.at(profile.id)];
}

// `name` is points, samples, parameters or corrections.
function rowsOf(name, profile) {
  return tables[name].rows(...extent(name, profile));
}

// Python lists messages and overrides by their numbers: "2 5".
const numbersIn = (text) => (text ? text.trim().split(" ").map(Number) : []);
const isWarning = (number) => content.messages[number].severity === "warning";

// The name that a plan has for each flag, by the flag's words. Both are in the order of the flags' bits.
const flagNames = new Map();

function flagsInPp(profile) {
  const { flag, flags, in_pp } = tables.parameters.columns;
  const [start, end] = extent("parameters", profile);
  const found = new Set();
  for (let row = start; row < end; row++) {
    if (!flag.at(row) || !in_pp.at(row)) continue;
    for (const [n, text] of flag.at(row).split("; ").entries()) {
      found.add(text);
      if (flagNames.has(text)) continue;
      flagNames.set(text, Object.keys(content.flags).filter((name) => flags.at(row) & content.flags[name])[n]);
    }
  }
  return [...found];
}

for (const profile of profiles) {
  profile.flags = flagsInPp(profile);
  profile.warnings = numbersIn(profile.messages).filter(isWarning);
}
