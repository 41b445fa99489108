// Reads and writes as much of TOML as a plan uses. A statement keeps its own text, and so its comments.

const TOML = {
  gap: /(?:\s|#.*)*/y,
  space: /[ \t]*/y,
  lineEnd: /[ \t]*(?:#.*)?(?:\n|$)/y,
  text: /"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'/y,
  key: /[\w-]+/y,
  date: /\d{4}-\d\d-\d\d(?:[T ][\d:.+Z-]+)?/y,
  word: /[\w+.-]+/y,
};
const ESCAPES = { b: "\b", t: "\t", n: "\n", f: "\f", r: "\r", '"': '"', "\\": "\\" };

function unquoted(quoted) {
  const inner = /^("""|''')/.test(quoted) ? quoted.slice(3, -3).replace(/^\n/, "") : quoted.slice(1, -1);
  if (quoted.startsWith("'")) return inner;
  return inner.replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[ \t]*\n\s*|.)/g, (_, code) =>
    /^u./i.test(code) ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? ""),
  );
}

// Each statement is a header (`isHeader`) or has a value. Its `text` starts with the comments above it.
function tomlStatements(source) {
  let [at, comments] = [0, []];
  function take(pattern) {
    pattern.lastIndex = at;
    const found = pattern.exec(source)?.[0];
    at += found?.length ?? 0;
    if (found && [TOML.gap, TOML.lineEnd].includes(pattern)) comments.push(...(found.match(/#.*/g) ?? []));
    return found;
  }
  function need(found) {
    if (found !== undefined) return found;
    throw new Error(`Line ${source.slice(0, at).split("\n").length} is not valid TOML.`);
  }
  function keys() {
    take(TOML.space);
    const key = take(TOML.key) ?? unquoted(need(take(TOML.text)));
    return take(/[ \t]*\./y) ? [key, ...keys()] : [key];
  }
  function items(end, item) {
    const found = [];
    while ((take(TOML.gap), !take(end))) {
      found.push(item());
      take(TOML.gap);
      need(take(/,|(?=[\]}])/y));
    }
    return found;
  }
  const assigned = () => (need(take(/[ \t]*=[ \t]*/y)), value());
  function value() {
    if (take(/\[/y)) return items(/\]/y, value);
    if (take(/\{/y)) return Object.fromEntries(items(/\}/y, () => [keys().join("."), assigned()]));
    const [quoted, date] = [take(TOML.text), take(TOML.date)];
    if (quoted || date) return date ?? unquoted(quoted);
    const word = need(take(TOML.word));
    if (word === "true" || word === "false") return word === "true";
    return need([Number(word.replaceAll("_", ""))].find(known));
  }

  const statements = [];
  for (let start = 0; (take(TOML.gap), at < source.length); [start, comments] = [at, []]) {
    const isHeader = Boolean(take(/\[\[?/y));
    const path = keys();
    const stated = isHeader ? need(take(/[ \t]*\]\]?/y)) : assigned();
    need(take(TOML.lineEnd));
    statements.push({ isHeader, path, value: stated, comments, text: source.slice(start, at) });
  }
  return { statements, closing: comments };
}

// JSON's escapes are TOML's too, but JSON leaves DEL as it is.
function tomlValue(value) {
  if (Array.isArray(value)) return `[${value.map(tomlValue).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value).replaceAll("\x7f", "\\u007f");
  return `{ ${Object.entries(value).map(tomlPair).join(", ")} }`;
}

const tomlPair = ([key, value]) => `${/^[\w-]+$/.test(key) ? key : tomlValue(key)} = ${tomlValue(value)}`;
