// Which profiles the list and the gallery show, and in what order.

const STATUSES = {
  attention: ["To review", (p) => needsReview(p)],
  unreviewed: ["Not reviewed", (p) => !isReviewed(p)],
  reviewed: ["Reviewed", (p) => isReviewed(p)],
  warning: ["Warning", (p) => p.warnings.length > 0],
  flagged: ["Flagged", (p) => p.flags.length > 0],
  "not-done": ["Not done", (p) => p.not_done !== ""],
  "no-fit": ["No λz", (p) => p.no_fit !== "" && !p.not_done],
  overridden: ["Override", (p) => p.judgement !== ""],
  changed: ["Changed", (p) => entriesOf(p).some(isChanged)],
};
const BADGES = ["changed", "not-done", "flagged", "no-fit", "warning", "overridden"];
// Two points always lie on a line, and have no adjusted R². No fit is weaker.
const ORDERS = {
  subject: ["By subject", (p) => p.id],
  fit: ["Lowest adjusted R² first", (p) => (p.fit_points === 2 ? -Number.MAX_VALUE : p.adjusted_r_squared)],
  extrapolated: ["Most extrapolated first", (p) => -p.auc_extrapolated_obs],
  span: ["Shortest span first", (p) => p.span],
  longest: ["Longest half-life first", (p) => -p.half_life],
  shortest: ["Shortest half-life first", (p) => p.half_life],
};
const FACETS = {
  analyte: "All analytes",
  specimen: "All specimens",
  treatment: "All treatments",
  day: "All days",
};
const FILTERS = ["search", "message", "status", ...Object.keys(FACETS)];

let shownProfiles = profiles;

const needsReview = (profile) =>
  (profile.flags.length > 0 || profile.no_fit !== "" || profile.warnings.length > 0) && !isReviewed(profile);

// The profiles of each message and of each shared override, by the value that picks them in the filter.
const concerned = new Map();
for (const profile of profiles) {
  const overrides = numbersIn(profile.reached_by).filter(isShared).map((number) => `override ${number}`);
  for (const key of [...numbersIn(profile.messages).map(String), ...overrides]) {
    concerned.set(key, (concerned.get(key) ?? new Set()).add(profile));
  }
}

const badgesOf = (profile) =>
  BADGES.filter((kind) => STATUSES[kind][1](profile)).map((kind) => badge(kind, STATUSES[kind][0]));

function searchText(p) {
  const facts = [
    ownerName(p),
    p.analyte,
    p.specimen,
    p.treatment,
    p.day,
    p.visit,
    p.no_fit,
    p.judgement,
    ...p.flags,
  ];
  const members = p.sparse ? rowsOf("samples", p).map((sample) => sample.subject) : [];
  return [...facts, ...members].join("\n").toLowerCase();
}

function applyFilters() {
  const wanted = byId("search").value.trim().toLowerCase();
  const facets = Object.keys(FACETS)
    .map((key) => [key, byId(key).value])
    .filter(([, value]) => value);
  const hasStatus = STATUSES[byId("status").value]?.[1] ?? (() => true);
  const key = ORDERS[byId("order").value][1];
  const rank = (profile) => (known(key(profile)) ? key(profile) : Number.MAX_VALUE);
  const named = concerned.get(byId("message").value) ?? profiles;
  const open = [...named].filter((p) => hasStatus(p) && facets.every(([name, value]) => p[name] === value));
  const holding = (words) =>
    open.filter((p) => words.every((word) => (p.text ??= searchText(p)).includes(word)));
  // A phrase is looked for whole, and failing that word by word.
  const whole = wanted ? holding([wanted]) : open;
  shownProfiles = (whole.length ? whole : holding(wanted.split(/\s+/))).sort((a, b) => rank(a) - rank(b));

  const isFiltered = FILTERS.some((id) => byId(id).value);
  const all = counted(profiles.length, "profile");
  byId("shown").textContent = isFiltered ? `${shownProfiles.length.toLocaleString("en-US")} of ${all}` : all;
  byId("clear-filters").hidden = !isFiltered;
}

// Sets these filters, and clears the others.
function setFilters(values = {}) {
  for (const id of FILTERS) byId(id).value = values[id] ?? "";
  byId("order").value = values.order ?? byId("order").value;
  applyFilters();
}

function setUpFilters(onChange) {
  for (const [key, all] of Object.entries(FACETS)) {
    const values = distinct(profiles.map((profile) => profile[key]))
      .filter(Boolean)
      .sort(inOrder);
    const options = values.map((value) => [value, value]);
    fillSelect(byId(key), [["", all], ...options]).hidden = values.length < 2;
  }
  const named = (kinds) => Object.entries(kinds).map(([value, [text]]) => [value, text]);
  fillSelect(byId("status"), [["", "Any status"], ...named(STATUSES)]);
  fillSelect(byId("order"), named(ORDERS));
  const about = [...concerned].map(([key, own]) => [key, `${content.messages[key]?.code ?? key} (${own.size})`]);
  about.sort(([a], [b]) => inOrder(a, b));
  fillSelect(byId("message"), [["", "Any message"], ...about]).hidden = !about.length;

  // A pick hands the keys back to the view, unless the options are being stepped through by keyboard.
  let isBrowsing = false;
  byId("filters").addEventListener("keydown", ({ key }) => (isBrowsing = !["Enter", " ", "Tab"].includes(key)));
  byId("filters").addEventListener("pointerdown", () => (isBrowsing = false));
  byId("filters").addEventListener("input", ({ target }) => {
    onChange(applyFilters());
    if (target.matches("select") && !isBrowsing) focusView();
  });
  byId("clear-filters").addEventListener("click", () => (onChange(setFilters()), focusView()));
  setFilters();
}
