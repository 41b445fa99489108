// The choices made so far, and the way to apply them.

function choiceStatus() {
  const unfinished = chosenProfiles().filter(whyUnfinished).length;
  if (unfinished) return `Finish ${counted(unfinished, "choice")} below, and the plan can be downloaded.`;
  return hasUnsavedChoices() ? "These choices are not downloaded yet." : `Downloaded as ${PLAN_FILE}.`;
}

// What changes as a reason is typed; the field itself must not be drawn again.
function drawChoiceStatus() {
  byId("choice-count").textContent = choices.size;
  byId("choice-count").hidden = byId("download").hidden = !choices.size;
  byId("download").classList.toggle("primary", hasUnsavedChoices());
  if (byId("choices-view").hidden || !choices.size) return;
  byId("choice-status").textContent = choiceStatus();
  byId("new-overrides").textContent = newOverrides().trim();
  for (const profile of chosenProfiles()) {
    show(byId(`lacks-${profile.id}`), whyUnfinished(profile) && badge("flagged", whyUnfinished(profile)));
  }
}

function choicesTable() {
  const change = (text) => (profile) => `${text(profile, profile)} → ${text(profile, fitOf(profile))}`;
  const times = (profile) => fittedPoints(profile).map((point) => hours(point.time));
  const columns = [
    ["Profile", (p) => [profileLink(p, ownerName(p)), html("div", { class: "muted" }, occasion(p))]],
    ["Samples (h)", (p) => (choices.get(p).refused ? "Fit refused" : times(p).join(", "))],
    ["Half-life", change(halfLifeText), "whole"],
    ["Adjusted R²", change((_, fit) => decimals(fit.adjusted_r_squared, 4)), "whole"],
    ["Reason", (p) => [reasonInput(p), html("div", { id: `lacks-${p.id}` })], "reason"],
    ["", (p) => html("button", { click: () => undoChoice(p) }, "Undo")],
  ];
  return table(columns, chosenProfiles());
}

function drawChoices() {
  show(
    byId("choices-view"),
    html("h2", {}, "Terminal phases chosen on this page"),
    choices.size
      ? [
          html("p", { id: "choice-status", class: "notice overridden", role: "status" }),
          choicesTable(),
          earlierReasons(),
          html("h3", {}, "To apply them, download the plan and run the study again"),
          html("pre", {}, `sdtm-nca run STUDY --out DIR --plan ${PLAN_FILE}`),
          html("h3", {}, "The download is the plan of this run, with these overrides added"),
          html("pre", { id: "new-overrides" }),
        ]
      : remark(
          "None yet. Open a ",
          html("a", { href: "#profiles" }, "profile"),
          ", and click its samples in or out.",
        ),
    html("details", {}, html("summary", {}, "The plan of this run"), html("pre", {}, content.plan)),
  );
  drawChoiceStatus();
}
