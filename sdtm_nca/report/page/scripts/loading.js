// Downloads the draft, and brings into it a plan's file or the choices that were made on another run.

const PLAN_FILE = "reviewed.toml";
const LARGEST_PLAN = 10e6; // bytes, as for a run

// A browser does not tell a page whether it saved the file, so the draft records only that it was asked to.
function downloadPlan() {
  const text = draftText();
  const address = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  html("a", { href: address, download: PLAN_FILE }).click();
  draft.offered = checksum(text);
  keepDraft();
}

let profilesBySelection;

// The one profile that a new override is about, if it names it as the page would.
function profileNamedBy(values) {
  profilesBySelection ??= new Map(profiles.filter(canJudge).map((p) => [signature(selectionFor(p)), p]));
  const selection = selectionOf(values);
  const holdsAnimal = (pool) =>
    pool.sparse &&
    same({ ...selectionFor(pool), subject: values.subject }, selection) &&
    rowsOf("samples", pool).some((sample) => sample.subject === listText(values.subject));
  return profilesBySelection.get(signature(selection)) ?? (!isOnFit(values) && profiles.find(holdsAnimal));
}

const asNewEntry = (entry) => ({ ...entry, number: 0, profile: (profileNamedBy(entry.values) || {}).id ?? null });
const matterOf = (entry) => subjectMatter(entry.values);

function unknownSubject(values) {
  const names = new Set(tables.subjects.rows().flatMap((row) => [row.name.toLowerCase(), row.subjid.toLowerCase()]));
  return [values.subject ?? []].flat().find((name) => !names.has(String(name).trim().toLowerCase()));
}

function requireFitsStudy(plan) {
  const key = plan.stated.find(([[first]]) => !content.plan_keys.includes(first))?.[0][0];
  if (key) throw new Error(`It is no plan of sdtm-nca, which has no setting "${key}".`);
  if (!plan.stated.length && !plan.entries.length) throw new Error("It holds no setting and no override.");
  const stranger = unknownSubject({ subject: plan.entries.flatMap(({ values }) => values.subject ?? []) });
  if (stranger) throw new Error(`It names the subject "${stranger}", who is not in this study.`);
}

// The file becomes the draft. The page's own new choices and marks stay, unless the file has one on their topic.
function withFile(plan, text) {
  const unclaimed = new Set(runPlan.entries);
  function claim(isLike) {
    for (const entry of plan.entries.filter((each) => !each.number)) {
      const found = [...unclaimed].find(({ values }) => isLike(entry.values, values));
      if (unclaimed.delete(found)) Object.assign(entry, { number: found.number, profile: found.profile });
    }
  }
  const isPartOf = (ours, theirs) =>
    same(selectionOf(ours), selectionOf(theirs)) &&
    [[], FIT_ACTIONS].some((keys) => same(actionsOf(ours), without(actionsOf(theirs), keys)));
  [same, isPartOf].forEach(claim);
  const entries = plan.entries.map((entry) => (entry.number ? entry : asNewEntry(entry)));
  for (const absent of structuredClone([...unclaimed])) {
    withdraw(Object.assign(absent, { comments: absent.comments.filter((line) => !text.includes(line)) }));
    entries.splice(entries.findIndex((entry) => entry.number === absent.number - 1 && entry.number) + 1, 0, absent);
  }
  const inFile = new Set(entries.filter((entry) => !entry.number).map(matterOf));
  const own = draft.entries.filter((entry) => !entry.number && !inFile.has(matterOf(entry)));
  // An override that this page has changed, and that the file has as the run did, keeps the page's change.
  const merged = entries.map((entry) =>
    entry.number && !isChanged(entry) ? { ...entry, values: entryNumbered(entry.number).values } : entry,
  );
  return structuredClone({ ...plan, entries: [...merged, ...own], marks: { ...draft.marks, ...plan.marks } });
}

// Returns what there is to say of it.
async function loadPlan(file) {
  if (file.size > LARGEST_PLAN) throw new Error(`It has over ${LARGEST_PLAN / 1e6} MB, which no plan has.`);
  const text = await file.text();
  if (/[\0\ufffd]/.test(text)) throw new Error("It is not UTF-8 text. Save it as UTF-8.");
  const plan = readPlan(text);
  requireFitsStudy(plan);
  const [before, inFile] = [draft, plan.entries.map(({ values }) => signature(values))];
  const marks = plan.marks;
  draft = withFile(plan, text);
  const holdsAll = same(marks, draft.marks) && String(present(draft.entries.map(planned)).map(signature)) === String(inFile);
  if (holdsAll) draft.seen = { name: file.name, checksum: checksum(draftText()) };
  const lost = before.entries.filter((entry) => !entry.number && !entryWith(entry.values)).length;
  const undone = draft.entries.filter(({ number, values }) => number && !acts(values)).length;
  const unplaced = draft.entries.filter((entry) => !entry.number && entry.profile === null).length;
  return present([
    `Loaded ${file.name}, with ${counted(inFile.length, "override")}.`,
    lost && `It replaces ${counted(lost, "choice")} of this page.`,
    undone && `Undone or replaced: ${counted(undone, "override")} of this run.`,
    unplaced && `The previews leave out ${counted(unplaced, "override")} that only a run can apply.`,
    JSON.stringify(draft.stated) !== JSON.stringify(runPlan.stated) &&
      "Its settings are written otherwise than this run's. The download has the file's, and the previews the run's.",
  ]).join(" ");
}

function takeOverStranded() {
  for (const { from, to } of strandedChanges()) {
    if (from) Object.assign(entryWith(from) ?? {}, { values: to });
    else if (!unknownSubject(to)) {
      const entry = asNewEntry({ values: to, text: "", comments: [] });
      draft.entries = [...draft.entries.filter((each) => each.number || matterOf(each) !== matterOf(entry)), entry];
    }
  }
  for (const profile of strandedMarks()) draft.marks[markKey(profile)] = checksumOf(profile);
}
