// The entries of the draft as a table, each with its reason to change and its undoing.

const elementId = (entry, part) => `${currentView}-${part}-${draft.entries.indexOf(entry)}`;

// On one profile, or with none on any.
function standingOf(entry, profile) {
  if (whyUnfinished(entry)) return ["flagged", whyUnfinished(entry)];
  if (!entry.number) return ["changed", "New"];
  if (!planned(entry)) return ["changed", acts(entry.values) ? "Replaced" : "Undone"];
  if (isChanged(entry) || isReplaced(entry)) return ["changed", "Changed"];
  const inForce = profile ? numbersIn(profile.overridden_by) : content.overrides_in_force;
  return inForce.includes(entry.number) ? ["overridden", "In force"] : ["idle", "No effect"];
}

function reasonInput(entry, id = elementId(entry, "reason")) {
  return html("input", {
    id,
    type: "text",
    value: entry.values.reason,
    placeholder: "Reason (it goes into SUPPPP)",
    "aria-label": `Reason to ${actionsInWords(entry.values).replace(/^./, (first) => first.toLowerCase())}`,
    list: "reasons",
    required: true,
    input: (event) => giveReason(entry, event.target.value),
  });
}

// Offers the reasons that were already given.
function drawEarlierReasons() {
  const reasons = distinct(draft.entries.map(reasonOf)).filter(Boolean);
  show(byId("reasons"), reasons.map((value) => html("option", { value })));
}

// The badges change as a reason is typed, when the field itself must not be drawn again.
function drawStandings() {
  for (const entry of draft.entries) {
    const holder = byId(elementId(entry, "standing"));
    if (holder) show(holder, badge(...standingOf(entry, currentView === "profiles" && currentProfile)));
  }
}

function entryButton(entry) {
  const id = elementId(entry, "undo");
  const button = (text, action) => html("button", { id, click: () => (action(entry), announce(id)) }, text);
  if (!acts(entry.values)) return button("Restore", restore);
  const undo = button(entry.number && isShared(entry.number) ? "Undo for all" : "Undo", withdraw);
  const click = () => (restore(entry), announce(id));
  return [undo, entry.number && isChanged(entry) && html("button", { click }, "Restore")];
}

function entryWords(entry) {
  const now = actionsInWords(planned(entry) ?? (entry.number ? {} : entry.values));
  const before = entry.number ? actionsInWords(asRun(entry)) : now;
  const profile = profiles[entry.profile];
  const animal = profile?.sparse && listText(entry.values.subject ?? profile.subject) !== profile.subject;
  return [
    before !== now && html("div", {}, html("del", {}, before)),
    now,
    animal && ` of ${listText(entry.values.subject)}`,
  ];
}

// `about` and `fits` are further columns.
function entriesTable(entries, about = [], fits = []) {
  const columns = [
    ...about,
    ["Judgement", entryWords],
    ...fits,
    ["Reason", (entry) => (acts(entry.values) ? reasonInput(entry) : entry.values.reason), "reason"],
    ["State", (entry) => html("span", { id: elementId(entry, "standing") })],
    ["", entryButton, "whole"],
  ];
  return table(columns, entries);
}

// A button that makes an entry, and hands the focus to its reason.
const judgingButton = (text, makeEntry, attributes = {}) =>
  html("button", { ...attributes, click: () => announce(elementId(makeEntry(), "reason")) }, text);

function judgementsSection(profile) {
  const entries = entriesOf(profile).filter((entry) => entry !== choiceOf(profile));
  const whole = (action, text) =>
    !isJudged(profile, action) && judgingButton(text, () => judge(profile, { [action]: true }), { id: action });
  return html(
    "section",
    { id: "judgements" },
    entries.length > 0 && entriesTable(entries),
    canJudge(profile) &&
      !isJudged(profile, "exclude_profile") &&
      html(
        "div",
        { class: "controls" },
        !profile.not_done && whole("exclude_from_summaries", "Leave the profile out of the summaries"),
        whole("exclude_profile", "Exclude the profile"),
      ),
  );
}
