// One profile in full.

let currentProfile = profiles[0];

let lastPosition = 0; // in the list; a profile that a choice takes off the list stays open

function neighbour(by) {
  const position = shownProfiles.indexOf(currentProfile);
  return shownProfiles[position >= 0 ? position + by : lastPosition + Math.min(by, 0)];
}

function profileHeading(profile) {
  const stepper = (id, by, text) => html("button", { id, disabled: !neighbour(by), click: () => step(by) }, text);
  const facts = joined(
    !varies.specimen && profile.specimen,
    !profile.treatment.includes(profile.dosing) && profile.dosing,
    `dose ${profile.dose_number}, ${profile.regimen}`,
    known(profile.tau) && `τ ${hours(profile.tau)} h`,
    profile.visit,
    profile.stamp.replace("T", " "),
  );
  const box = { id: "reviewed", type: "checkbox", checked: isReviewed(profile), change: () => toggleReviewed(profile) };
  const title = joined(ownerName(profile), occasion(profile));
  return html(
    "div",
    { class: "heading" },
    html("h2", {}, title),
    html(
      "div",
      { class: "whole" },
      html("label", {}, html("input", box), "Reviewed"),
      stepper("previous", -1, "← Previous"),
      " ",
      stepper("next", 1, "Next →"),
    ),
    // On one line, so that a new badge does not move the chart under the pointer.
    html("p", { class: "facts muted", title: facts }, badgesOf(profile), " ", facts),
  );
}

function flagNotice(profile, text) {
  const name = flagNames.get(text);
  const accept = () => judge(profile, { accept_flags: [name] });
  const action = isJudged(profile, "accept_flags", name)
    ? badge("overridden", "Accepted")
    : canJudge(profile) && judgingButton("accept", accept, { class: "link", "aria-label": `Accept the flag ${name}` });
  return html("span", { class: "flag" }, text, " ", action);
}

function messageNotice(profile, number) {
  const { severity, code, text } = content.messages[number];
  const named = rowsOf("samples", profile).filter((sample) => numbersIn(sample.messages).includes(number));
  const name = (sample) => joined(profile.sparse && sample.subject, sequenceText(sample) || `${hours(sample.time)} h`);
  // The table of samples names the warning on each of them.
  const which = named.length > 3 ? `${named.length} samples, from ${name(named[0])}` : named.map(name).join(", ");
  // A message's figures are those of its first record, which may be another profile's.
  const all = concerned.get(String(number)).size;
  return html(
    "p",
    { class: `notice ${severity}` },
    html("code", {}, code),
    " ",
    which && html("b", {}, `${which}. `),
    text,
    all > 1 && [" ", filterLink({ message: number }, `Said of ${counted(all, "profile")}`)],
  );
}

const isOnEveryProfile = (number) => profiles.length > 1 && concerned.get(String(number)).size === profiles.length;

function profileNotices(profile) {
  // An assumption shows only while the list is filtered to it. The flags speak for the warning on them.
  const isShown = (number) =>
    byId("message").value === String(number) || (isWarning(number) && content.messages[number].code !== "acceptance-limit");
  const shown = numbersIn(profile.messages).filter(isShown);
  const general = shown.filter((number) => isOnEveryProfile(number) && byId("message").value !== String(number));
  const code = (number) => html("code", { title: content.messages[number].text }, content.messages[number].code);
  return [
    hasMark(profile) && !isReviewed(profile) && html("p", { class: "notice changed" }, "This profile has changed since it was reviewed."),
    profile.not_done && html("p", { class: "notice not-done" }, `Not done. ${profile.not_done}`),
    shown.filter((number) => !general.includes(number)).map((number) => messageNotice(profile, number)),
    general.length > 0 &&
      html("p", { class: "notice" }, "On every profile:", general.map((number) => [" ", filterLink({ message: number }, code(number))])),
    profile.flags.length > 0 && html("p", { class: "notice" }, "Flagged: ", profile.flags.map((text) => flagNotice(profile, text))),
    profile.left_out && html("p", { class: "notice overridden" }, `Not in the summaries: ${profile.left_out}`),
    profile.judgement && html("p", { class: "notice overridden" }, `Override in the plan: ${profile.judgement}`),
  ];
}

// The caption and the legend, and the panel at its tallest. It stays in sight, so that no click scrolls the charts.
const AROUND_CHARTS = 190;

function profileCharts(profile, room, roomBelow) {
  const width = room < 640 ? room : (room - 16) / 2;
  const height = Math.max(200, Math.min(0.66 * width, 0.4 * window.innerHeight, roomBelow - AROUND_CHARTS));
  const figure = (id, caption, logarithmic) =>
    html(
      "figure",
      { id },
      html("figcaption", {}, caption),
      zoomable(`${id} ${profile.id}`, (zoom) => profileChart(profile, { width, height, logarithmic, zoom })),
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
      entriesOf(profile).some(isChanged) ? "Parameters before your change" : "Parameters",
      html("label", {}, box, " Also those not in PP"),
    ),
    parametersTable(profile),
  );
}

function drawProfile() {
  const [article, profile, focused] = [byId("profile"), currentProfile, document.activeElement.id];
  const room = article.clientWidth - 2 * parseFloat(getComputedStyle(article).paddingLeft);
  const [heading, panel, scrolled] = [profileHeading(profile), fitPanel(profile), article.scrollTop];
  const notices = html("div", {}, profileNotices(profile));
  show(article, heading, notices);
  show(
    article,
    heading,
    notices,
    profileCharts(profile, room, article.clientHeight - heading.offsetHeight - notices.offsetHeight),
    chartLegend(profile),
    panel,
    judgementsSection(profile),
    html(
      "div",
      { class: "details" },
      html("section", {}, html("h3", {}, "Samples"), samplesTable(profile), correctionsTable(profile)),
      parametersSection(profile),
    ),
    timeLine(profile, room),
  );
  // The heading and the panel both stay in view, one below the other.
  panel.style.top = `${heading.offsetHeight}px`;
  article.style.setProperty("--covered", `${heading.offsetHeight + panel.offsetHeight + 8}px`);
  article.scrollTop = scrolled;
  drawStandings();
  if (focused) (byId(focused) ?? article).focus({ preventScroll: true });
}

function openProfile(profile) {
  if (!profile) return;
  if (profile !== currentProfile) byId("profile").scrollTop = 0;
  [currentProfile, lastPosition, question] = [profile, shownProfiles.indexOf(profile), undefined];
  drawEarlierReasons();
  drawProfile();
  revealInList(profile);
  // Replaced, so that Back leaves the profiles and does not walk through them.
  history.replaceState(null, "", `#profiles/${profile.id + 1}`);
}

const step = (by) => openProfile(neighbour(by));

function stepToReview() {
  const later = neighbour(1) ? shownProfiles.slice(shownProfiles.indexOf(neighbour(1))) : [];
  openProfile([...later, ...shownProfiles].find(needsReview));
}

// A link to a profile opens it even if the filters hide it.
function drawProfiles(number) {
  const linked = profiles[number - 1];
  if (linked && !shownProfiles.includes(linked)) setFilters();
  if (!shownProfiles.length) return (drawList(), show(byId("profile"), remark("No profile passes the filters.")));
  openProfile(linked ?? (shownProfiles.includes(currentProfile) ? currentProfile : shownProfiles[0]));
}
