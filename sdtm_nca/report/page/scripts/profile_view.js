// One profile in full.

let currentProfile = profiles[0];

function profileHeading(profile) {
  const position = shownProfiles.indexOf(profile);
  const stepper = (id, by, text) =>
    html("button", { id, disabled: !shownProfiles[position + by], click: () => step(by) }, text);
  const facts = joined(
    profile.dosing,
    `dose ${profile.dose_number}, ${profile.regimen}`,
    known(profile.tau) && `τ ${hours(profile.tau)} h`,
    profile.visit,
    profile.stamp.replace("T", " "),
  );
  return html(
    "div",
    { class: "heading" },
    html(
      "div",
      {},
      html("h2", {}, joined(ownerName(profile), profile.analyte, profile.specimen), " ", badgesOf(profile)),
      remark(facts),
    ),
    html("div", { class: "whole" }, stepper("previous", -1, "← Previous"), " ", stepper("next", 1, "Next →")),
  );
}

function profileNotices(profile) {
  return [
    profile.not_done && html("p", { class: "notice not-done" }, `Not done. ${profile.not_done}`),
    profile.flags.length > 0 && html("p", { class: "notice" }, `Flagged: ${profile.flags.join("; ")}`),
    profile.judgement &&
      html("p", { class: "notice overridden" }, `Override in the plan: ${profile.judgement}`),
  ];
}

function profileCharts(profile, room) {
  const width = room < 640 ? room : (room - 16) / 2;
  const height = Math.max(240, Math.min(0.66 * width, 0.4 * window.innerHeight));
  const figure = (id, caption, logarithmic) =>
    html(
      "figure",
      { id },
      html("figcaption", {}, caption),
      profileChart(profile, { width, height, logarithmic }),
    );
  return html(
    "div",
    { class: room < 640 ? "charts stacked" : "charts" },
    figure("linear", "Linear", false),
    figure("semi-log", "Semi-log", true),
  );
}

function parametersSection(profile) {
  function change(event) {
    showsEveryParameter = event.target.checked;
    drawProfile();
  }
  const box = html("input", {
    id: "every-parameter",
    type: "checkbox",
    checked: showsEveryParameter,
    change,
  });
  return html(
    "section",
    {},
    html(
      "h3",
      {},
      choices.has(profile) ? "Parameters before your change" : "Parameters",
      html("label", {}, box, " Also those not in PP"),
    ),
    parametersTable(profile),
  );
}

function drawProfile() {
  const [article, profile, focused] = [byId("profile"), currentProfile, document.activeElement.id];
  if (!shownProfiles.length) return show(article, remark("No profile passes the filters."));
  show(
    article,
    profileHeading(profile),
    profileNotices(profile),
    profileCharts(profile, article.clientWidth - 2 * parseFloat(getComputedStyle(article).paddingLeft)),
    chartLegend(profile),
    fitPanel(profile),
    html(
      "div",
      { class: "details" },
      html("section", {}, html("h3", {}, "Samples"), samplesTable(profile), correctionsTable(profile)),
      parametersSection(profile),
    ),
  );
  byId(focused)?.focus({ preventScroll: true });
}

function openProfile(profile) {
  if (!profile) return;
  currentProfile = profile;
  drawProfile();
  revealInList(profile);
  // Replaced, so that Back leaves the profiles and does not walk through them.
  history.replaceState(null, "", `#profiles/${profile.id + 1}`);
}

const step = (by) => openProfile(shownProfiles[shownProfiles.indexOf(currentProfile) + by]);

function stepToReview() {
  const later = shownProfiles.slice(shownProfiles.indexOf(currentProfile) + 1);
  openProfile([...later, ...shownProfiles].find(needsReview));
}

// A link to a profile opens it even if the filters hide it.
function drawProfiles(number) {
  const linked = profiles[number - 1];
  if (linked && !shownProfiles.includes(linked)) setFilters();
  if (!shownProfiles.length) return (drawList(), drawProfile());
  openProfile(linked ?? (shownProfiles.includes(currentProfile) ? currentProfile : shownProfiles[0]));
}
