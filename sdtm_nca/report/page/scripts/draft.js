// The plan that the review is making. It starts as the plan of the run, and every judgement is an entry of it.
//
// An entry is one override: its `values`, and the `text` and `comments` that it was read with. `number` is its
// place in the run's plan, or 0 if it is new. `profile` is the id of its profile, or null if it may have several.

const SELECTORS = ["study", "subject", "analyte", "specimen", "dose"];
const FIT_ACTIONS = ["lambda_z_samples", "lambda_z_range", "refuse_lambda_z", "exclude_from_lambda_z"];

const picked = (values, wanted) => Object.fromEntries(Object.entries(values).filter(([key]) => wanted(key)));
const without = (values, keys) => picked(values, (key) => !keys.includes(key));
const selectionOf = (values) => picked(values, (key) => SELECTORS.includes(key));
const actionsOf = (values) => without(values, [...SELECTORS, "reason"]);
const acts = (values) => Object.keys(actionsOf(values)).length > 0;
const isOnFit = (values) => FIT_ACTIONS.some((key) => values[key]);
const signature = (values) => JSON.stringify(Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1)));
const same = (one, other) => signature(one) === signature(other);

// A plan may spell one thing in several ways. This is the way of a run's plan.toml.
function respelt(values) {
  const record = (given) => (typeof given === "object" ? given : { pcseq: given });
  const lists = {
    ...Object.fromEntries(SELECTORS.map((key) => [key, String])),
    exclude_records: (given) => ({ ...record(given), pcseq: String(record(given).pcseq) }),
    exclude_from_summaries: (code) => String(code).toUpperCase(),
    accept_flags: (name) => String(name).toLowerCase(),
  };
  const spelt = ([key, value]) =>
    Object.hasOwn(lists, key) && typeof value !== "boolean" ? [value].flat().map(lists[key]) : value;
  const pairs = Object.entries(values).map((pair) => [pair[0], spelt(pair)]);
  return { ...Object.fromEntries(pairs), reason: String(values.reason ?? "") };
}

// Each download counts its round. A review that undoes the last round would otherwise arrive at the very run
// before it, under which the browser still keeps the choices that were undone.
const ROUND_LINE = /^# Rounds of review: (\d+)$/gm;
const round = 1 + Math.max(0, ...[...content.plan.matchAll(ROUND_LINE)].map((found) => Number(found[1])));

// `settings` is the text of all but the overrides and the marks, and `stated` lists what that text says.
function readPlan(source) {
  const lines = source.replace(/\r\n?/g, "\n").replace(ROUND_LINE, "");
  const { statements, closing } = tomlStatements(lines.replace(/\n*$/, "\n"));
  const [plan, blocks] = [{ settings: "", stated: [], marks: {}, closing: [] }, []];
  let section = [];
  for (const { isHeader, path, value, comments, text } of statements) {
    if (isHeader) section = path;
    const place = isHeader ? path : [...section, ...path];
    if (place[0] === "reviewed") {
      if (!isHeader) Object.assign(plan.marks, place.length > 1 ? { [place[1]]: value } : value);
      plan.closing.push(...comments);
    } else if (place[0] !== "override") {
      plan.settings += text;
      plan.stated.push([place, isHeader ? "" : value]);
    } else if (!section.length) {
      blocks.push(...[value].flat().map((values) => ({ values, text: "", comments: comments.splice(0) })));
    } else {
      if (isHeader && path.length === 1) blocks.push({ values: {}, text: "", comments: [] });
      const block = blocks.at(-1);
      if (!block) throw new Error(`[${section.join(".")}] stands before the first [[override]].`);
      if (isHeader && path.length > 1) (block.values[path[1]] ??= []).push({});
      if (!isHeader) (section.length > 1 ? block.values[section[1]].at(-1) : block.values)[path.join(".")] = value;
      block.text += text;
      block.comments.push(...comments);
    }
  }
  plan.closing.push(...closing);
  const entries = blocks.map(({ values, text, comments }) => {
    const spelt = respelt(values);
    return { values: spelt, text, textSays: signature(spelt), comments, number: 0, profile: null };
  });
  return { ...plan, entries };
}

const runPlan = readPlan(content.plan);
runPlan.entries.forEach((entry, n) => (entry.number = n + 1));
const isShared = (number) => content.shared_overrides.includes(number);
for (const profile of profiles) {
  for (const number of numbersIn(profile.reached_by)) {
    if (!isShared(number)) runPlan.entries[number - 1].profile = profile.id;
  }
}

let draft = structuredClone(runPlan);

const asRun = (entry) => runPlan.entries[entry.number - 1]?.values;
const entryNumbered = (number) => draft.entries.find((entry) => entry.number === number);
const entriesOf = (profile) =>
  draft.entries.filter(
    (entry) => entry.profile === profile.id || (entry.number && numbersIn(profile.reached_by).includes(entry.number)),
  );

// There is at most one new entry for each selection and topic. A topic is the fit, or else one action.
const topicOf = (values) => (isOnFit(values) ? "fit" : signature(actionsOf(values)));
const subjectMatter = (values) => signature(selectionOf(values)) + topicOf(values);
const newFitEntry = (id) =>
  draft.entries.findLast((entry) => !entry.number && entry.profile === id && isOnFit(entry.values));

// Control characters and halves of a character have no place in TOML or in SUPPPP.
const reasonOf = (entry) => entry.values.reason.replace(/[\p{Cc}\p{Cs}]/gu, " ").trim();

function whyUnfinished(entry) {
  if (!acts(entry.values)) return "";
  if (entry.values.lambda_z_samples?.length < 2) return "Needs 2 samples";
  return reasonOf(entry) ? "" : "Needs a reason";
}

// A finished choice of a fit replaces what the run's plan said of that fit alone.
function isReplaced(entry) {
  const choice = entry.number && entry.profile !== null && isOnFit(entry.values) && newFitEntry(entry.profile);
  return Boolean(choice) && !whyUnfinished(choice);
}

// What the downloaded plan says for the entry, if anything.
function planned(entry) {
  if (whyUnfinished(entry) && !entry.number) return undefined;
  const values = without(entry.values, isReplaced(entry) ? FIT_ACTIONS : []);
  const isAsRead = signature(entry.values) === entry.textSays;
  const reason = isAsRead ? values.reason : reasonOf(entry) || asRun(entry).reason;
  return acts(values) ? { ...values, reason } : undefined;
}

const isChanged = (entry) => !entry.number || !same(entry.values, asRun(entry));
const changedEntries = () => draft.entries.filter(isChanged);

function entryText(entry) {
  const values = planned(entry);
  if (values && entry.text && signature(values) === entry.textSays) return entry.text.trim();
  if (!values) {
    return entry.comments.length ? [...entry.comments, "# The override that stood here was removed."].join("\n") : "";
  }
  const shortened = ([key, value]) => [key, SELECTORS.includes(key) && value.length === 1 ? value[0] : value];
  const pairs = [...Object.entries(without(values, ["reason"])).map(shortened), ["reason", values.reason]];
  return [...entry.comments, "[[override]]", ...pairs.map(tomlPair)].join("\n");
}

function draftText() {
  const marks = Object.entries(draft.marks).sort(([a], [b]) => inOrder(a, b));
  const parts = [
    draft.settings.trim(),
    ...draft.entries.map(entryText),
    marks.length && ["[reviewed]", ...marks.map(tomlPair)].join("\n"),
    draft.closing.join("\n"),
    `# Rounds of review: ${round}`,
  ];
  return `${present(parts).join("\n\n")}\n`;
}

const isUntouched = () =>
  !changedEntries().length && same(draft.marks, runPlan.marks) && draft.settings === runPlan.settings;

// After a "choice" the page is drawn again, and the element with the id `focus` gets the focus.
const announce = (focus) => document.dispatchEvent(new CustomEvent("choice", { detail: focus }));

// A reason outlives its entry, so that clicking a choice away and back again does not lose it.
const typedReasons = new Map();

function putEntry(profile, selection, actions) {
  const matter = subjectMatter({ ...selection, ...actions });
  let entry = draft.entries.findLast(
    (each) => !each.number && each.profile === profile.id && subjectMatter(each.values) === matter,
  );
  if (!entry) {
    const values = { reason: typedReasons.get(matter) ?? "" };
    draft.entries.push((entry = { values, text: "", comments: [], number: 0, profile: profile.id }));
  }
  // A fit from a loaded plan may do other things too, and those stay.
  entry.values = { ...selection, ...without(actionsOf(entry.values), FIT_ACTIONS), ...actions, reason: entry.values.reason };
  return entry;
}

// An override of the run stays in the list with no action, so that it can be restored.
function withdraw(entry) {
  if (entry.number) return (entry.values = without(entry.values, Object.keys(actionsOf(entry.values))));
  typedReasons.set(subjectMatter(entry.values), entry.values.reason);
  draft.closing.push(...entry.comments);
  draft.entries = draft.entries.filter((each) => each !== entry);
}

const restore = (entry) => (entry.values = structuredClone(asRun(entry)));

function giveReason(entry, text) {
  entry.values.reason = text;
  document.dispatchEvent(new Event("reason"));
}

// Empty if no override can tell the profile from another.
function selectionFor(profile) {
  const { id, ...names } = tables.selectors.row(profile.id);
  return Object.fromEntries(Object.entries(names).flatMap(([key, name]) => (name ? [[key, [name]]] : [])));
}

const canJudge = (profile) => "subject" in selectionFor(profile);
