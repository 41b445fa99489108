// The overrides of the run and the choices made since, and the way to apply them.

let lastStep = {}; // a load or a discard: its `words`, and the draft from `before` it

function planStatus() {
  const [sum, unfinished] = [checksum(draftText()), draft.entries.filter(whyUnfinished).length];
  if (isUntouched()) return "Nothing is changed since the run.";
  const offered =
    draft.offered === sum
      ? `The browser was asked to save ${PLAN_FILE}. This page cannot see whether it did: to check, load that file.`
      : "These changes are in no plan yet.";
  return present([
    draft.seen?.checksum === sum ? `${draft.seen.name} held all of this when it was loaded.` : offered,
    unfinished && `The plan leaves out ${counted(unfinished, "unfinished choice")}.`,
    isKept ? "The browser keeps every choice for this run." : "Choices last only in this tab.",
  ]).join(" ");
}

// What changes as a reason is typed; the field itself must not be drawn again.
function drawChoiceStatus() {
  const [count, sum] = [changedEntries().length, checksum(draftText())];
  Object.assign(byId("choice-count"), { textContent: count, hidden: !count });
  byId("download").hidden = isUntouched();
  byId("download").classList.toggle("primary", draft.offered !== sum && draft.seen?.checksum !== sum);
  byId("not-kept").hidden = isKept;
  drawStandings();
  if (currentView !== "choices") return;
  byId("choice-status").textContent = planStatus();
  byId("draft-text").textContent = draftText();
}

function entryProfiles(entry) {
  const one = profiles[entry.profile];
  if (one) return [profileLink(one, ownerName(one)), html("div", { class: "muted" }, occasion(one))];
  const reached = entry.number ? profiles.filter((p) => numbersIn(p.reached_by).includes(entry.number)) : [];
  const link = (p) => html("div", {}, profileLink(p, joined(ownerName(p), occasion(p))));
  if (reached.length && reached.length < 3) return reached.map(link);
  const all = reached.length > 0 && filterLink({ message: `override ${entry.number}` }, counted(reached.length, "profile"));
  return [selectionInWords(entry.values), html("div", { class: "muted" }, all)];
}

function choicesTable(entries) {
  const fitCell = (fitFor) => (entry) => {
    const profile = profiles[entry.profile];
    if (!profile || !isOnFit(asRun(entry) ?? entry.values)) return "";
    const fit = fitFor(profile, entry);
    return fit.no_fit ? (fit === NOT_PREVIEWED ? MISSING : "No λz") : fitSummary(profile, fit).map((text) => html("div", {}, text));
  };
  const fits = [
    ["Automatic fit", fitCell(automaticFit), "whole"],
    ["Chosen fit", fitCell((profile, entry) => (!entry.number ? fitOf(profile) : content.overrides_in_force.includes(entry.number) ? profile : NOT_PREVIEWED)), "whole"],
  ];
  return entriesTable(entries, [["Profile", entryProfiles]], fits);
}

function replaceDraft(other, words) {
  [lastStep, draft] = [{ words, before: words && draft }, other];
  announce(words ? "step-back" : "load");
}

function planControls() {
  async function change({ target }) {
    const [[file], before] = [target.files, draft];
    try {
      lastStep = { words: await loadPlan(file), before };
    } catch (error) {
      [draft, lastStep] = [before, { words: `${file.name} was not loaded. ${error.message}` }];
    }
    announce("load");
  }
  const input = html("input", { id: "plan-file", type: "file", accept: ".toml", hidden: true, change });
  const discard = () => replaceDraft(structuredClone(runPlan), "Discarded every change and mark since the run.");
  return [
    html(
      "div",
      { class: "controls" },
      html("button", { id: "load", click: () => input.click() }, "Load a plan…"),
      input,
      !isUntouched() && html("button", { id: "discard", click: discard }, "Discard all changes"),
    ),
    lastStep.words &&
      html(
        "p",
        { id: "last-step", class: "notice", role: "status" },
        lastStep.words,
        lastStep.before && html("button", { id: "step-back", class: "link", click: () => replaceDraft(lastStep.before) }, "Take this back"),
      ),
  ];
}

function strandedSection() {
  const [changes, marks] = [strandedChanges(), strandedMarks()];
  if (!changes.length && !marks.length) return false;
  const settling = (action) => () => (action(), settleAll(), announce("load"));
  const columns = [
    ["Profile", ({ to }) => selectionInWords(to)],
    ["Judgement", ({ from, to }) => actionsInWords(to) || `Undo: ${actionsInWords(from)}`],
    ["Reason", ({ to }) => to.reason],
  ];
  return html(
    "section",
    { id: "stranded" },
    html("h2", {}, "Made on another run of this study, and not in this plan"),
    changes.length > 0 && table(columns, changes),
    marks.length > 0 && html("p", {}, `Marked as reviewed, and unchanged since: ${counted(marks.length, "profile")}.`),
    html(
      "div",
      { class: "controls" },
      html("button", { id: "take-over", click: settling(takeOverStranded) }, "Take them over"),
      html("button", { id: "dismiss", click: settling(() => {}) }, "Leave them out"),
    ),
  );
}

function drawStrandedBanner() {
  byId("stranded-banner").hidden = currentView === "choices" || !(strandedChanges().length || strandedMarks().length);
}

function drawChoices() {
  const [fresh, earlier] = [false, true].map((isOfRun) => draft.entries.filter(({ number }) => number > 0 === isOfRun));
  const files = draft.stated.filter(([[key, more]]) => ["doses", "covariates"].includes(key) && !more).map(([, name]) => name);
  show(
    byId("choices-view"),
    html("p", { id: "choice-status", class: "notice overridden", role: "status" }),
    planControls(),
    strandedSection(),
    html("h2", {}, "New choices"),
    fresh.length
      ? html("div", { id: "new-choices" }, choicesTable(fresh))
      : remark("None since the run. Open a ", html("a", { href: "#profiles" }, "profile"), " to make one."),
    earlier.length > 0 && [
      html("h2", {}, "Overrides in the plan of this run"),
      html("div", { id: "run-overrides" }, choicesTable(earlier)),
    ],
    html("h2", {}, "To apply the changes, download the plan and run the study again"),
    html("pre", {}, `sdtm-nca run STUDY --out DIR --plan ${PLAN_FILE}`),
    files.length > 0 && html("p", {}, `The plan names ${files.join(" and ")}, which must be in the same folder as ${PLAN_FILE}.`),
    html("details", {}, html("summary", {}, "The plan as it will be downloaded"), html("pre", { id: "draft-text" })),
    html("details", {}, html("summary", {}, "The plan of this run"), html("pre", {}, content.plan)),
  );
  drawChoiceStatus();
}
