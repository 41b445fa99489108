// Keeps the draft in the browser's storage, under the run that it was made on.

const STORE_PREFIX = "sdtm-nca review 1: ";
const STORE_KEY = STORE_PREFIX + content.run;
let isKept = true;

// A browser can refuse storage, or have none left. The page works without it.
function inStorage(action) {
  try {
    return action(localStorage);
  } catch {
    isKept = false;
  }
}

const storedUnder = (key) => inStorage((storage) => JSON.parse(storage.getItem(key)));

function keepDraft() {
  const changes = changedEntries().map((entry) => ({ from: asRun(entry), to: entry.values }));
  const marks = Object.entries(draft.marks).filter(([name, sum]) => runPlan.marks[name] !== sum).map((mark) => JSON.stringify(mark));
  const settled = storedUnder(STORE_KEY)?.settled ?? [];
  const record = { study: content.study, draft, changes, marks, settled, savedAt: Date.now() };
  isKept = true;
  inStorage((storage) =>
    isUntouched() ? storage.removeItem(STORE_KEY) : storage.setItem(STORE_KEY, JSON.stringify(record)),
  );
}

const keptDraft = () => storedUnder(STORE_KEY)?.draft ?? structuredClone(runPlan);

// The records of this study's other runs, the earliest first. A new run replaces the page that made them.
function otherRuns() {
  const keys = inStorage(Object.keys) ?? [];
  return keys
    .filter((key) => key.startsWith(STORE_PREFIX) && key !== STORE_KEY)
    .map((key) => ({ key, ...storedUnder(key) }))
    .filter((record) => record.study === content.study)
    .sort((a, b) => a.savedAt - b.savedAt);
}

const entryWith = (values) => draft.entries.find((entry) => same(entry.values, values));
const isOutstanding = ({ from, to }) => (from ? Boolean(entryWith(from)) : !entryWith(to));
const unsettledIn = (record) => record.changes.filter((change) => !record.settled.includes(signature(change)));

// The choices from other runs that never reached this plan.
const strandedChanges = () => otherRuns().flatMap(unsettledIn).filter(isOutstanding);

// Marks from other runs that this plan lacks, and that hold for this run too.
function strandedMarks() {
  const offered = new Set(otherRuns().flatMap((record) => record.marks.filter((mark) => !record.settled.includes(mark))));
  const names = new Set([...offered].map((mark) => JSON.parse(mark)[0]));
  return profiles.filter(
    (profile) =>
      names.has(markKey(profile)) &&
      offered.has(JSON.stringify([markKey(profile), checksumOf(profile)])) &&
      !isReviewed(profile),
  );
}

// What is settled is not offered again, even if a later round undoes it.
function settle(isSettledChange, isSettledMark) {
  for (const { key, ...record } of otherRuns()) {
    const marks = record.marks.filter((mark) => !record.settled.includes(mark) && isSettledMark(JSON.parse(mark)));
    const more = [...unsettledIn(record).filter(isSettledChange).map(signature), ...marks];
    record.settled.push(...more);
    if (more.length) inStorage((storage) => storage.setItem(key, JSON.stringify(record)));
  }
}

const settleAll = () => settle(Boolean, Boolean);

function openKeptDraft() {
  inStorage((storage) => (storage.setItem(STORE_PREFIX, "{}"), storage.removeItem(STORE_PREFIX)));
  settle((change) => !isOutstanding(change), ([name, sum]) => runPlan.marks[name] === sum);
  draft = keptDraft();
}
