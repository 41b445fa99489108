// What needs a look before the results are used.

function filterLink(filters, text) {
  function click(event) {
    setFilters(filters);
    if (currentView === "profiles") (event.preventDefault(), drawProfiles(), focusView());
    else currentProfile = shownProfiles[0] ?? currentProfile;
  }
  return html("a", { href: "#profiles", click }, text);
}

function messageCard(message) {
  const { severity, code, place, text, remedy } = message;
  const number = content.messages.indexOf(message);
  const count = concerned.get(String(number))?.size;
  return html(
    "div",
    { class: `message ${severity}` },
    html("p", {}, text),
    remedy && html("p", {}, remedy),
    remark(
      html("code", {}, code),
      ` ${place} `,
      count && filterLink({ message: number }, `Show ${counted(count, "profile")} →`),
    ),
  );
}

function messageSection(id, heading, messages) {
  return messages.length > 0 && html("section", { id }, html("h2", {}, heading), messages.map(messageCard));
}

function findingsOf(profile) {
  const findings = profile.flags.map((text) => ["flagged", text]);
  if (profile.no_fit) findings.push([profile.not_done ? "not-done" : "no-fit", profile.no_fit]);
  if (profile.judgement) findings.push(["overridden", profile.judgement]);
  return findings.map(([kind, text]) => ({ kind, text, profile }));
}

// Profiles with the same finding share a card.
function findingCard(findings) {
  const [{ kind, text }] = findings;
  const few = findings.slice(0, findings.length > 4 ? 3 : 4);
  return html(
    "div",
    { class: `message ${kind}` },
    html("p", {}, badge(kind, STATUSES[kind][0]), " ", text),
    few.map(({ profile }) =>
      html("p", {}, profileLink(profile, joined(ownerName(profile), occasion(profile)))),
    ),
    few.length < findings.length &&
      html(
        "p",
        {},
        filterLink({ status: kind, search: text }, `All ${counted(findings.length, "profile")} →`),
      ),
  );
}

function weakestFits() {
  const fitted = profiles.filter((profile) => !profile.no_fit);
  const worst = (order, heading, text) => {
    const key = ORDERS[order][1];
    const ranked = fitted.filter((profile) => known(key(profile))).sort((a, b) => key(a) - key(b));
    const columns = [
      [filterLink({ order }, heading), (p) => profileLink(p, joined(ownerName(p), occasion(p)))],
      ["", text, "number"],
    ];
    return ranked.length > 1 && table(columns, ranked.slice(0, 3));
  };
  const lists = present([
    worst("fit", "Lowest adjusted R²", (p) => adjustedText(p, 4)),
    worst("extrapolated", "Most extrapolated", extrapolatedText),
  ]);
  return lists.length > 0 && html("section", { class: "weakest" }, html("h2", {}, "The weakest fits"), lists);
}

function drawAttention() {
  const bySeverity = (severity) => content.messages.filter((message) => message.severity === severity);
  const [warnings, assumptions] = [bySeverity("warning"), bySeverity("assumption")];
  const findings = [...grouped(profiles.flatMap(findingsOf), ({ kind, text }) => kind + text).values()];
  findings.sort(([a], [b]) => BADGES.indexOf(a.kind) - BADGES.indexOf(b.kind));
  const toReview = profiles.filter(needsReview).length;
  const review = `${counted(toReview, "profile")} to review`;
  const hasLimits = profiles.some((p) =>
    [p.min_adjusted_r_squared, p.min_span, p.max_percent_extrapolated].some(known),
  );
  const tile = (count, text, kind) => html("div", { class: count ? `tile ${kind}` : "tile" }, text);
  show(
    byId("attention-view"),
    html(
      "div",
      { class: "tiles" },
      tile(warnings.length, counted(warnings.length, "warning"), "warning"),
      tile(assumptions.length, counted(assumptions.length, "assumption"), "assumption"),
      tile(toReview, toReview ? filterLink({ status: "attention" }, `${review} →`) : review, "warning"),
    ),
    html(
      "dl",
      { class: "overview" },
      content.overview.map(([term, text]) => [html("dt", {}, term), html("dd", {}, text)]),
    ),
    html(
      "div",
      { class: "columns" },
      html(
        "div",
        {},
        messageSection("warnings", "Warnings", warnings),
        messageSection("assumptions", "Assumptions", assumptions),
        !content.messages.length && [
          html("h2", {}, "Messages"),
          remark("Nothing was assumed or looks wrong."),
        ],
      ),
      html(
        "div",
        { id: "findings" },
        html("h2", {}, "Profiles"),
        findings.length ? inParts(findings, 12, (part) => html("div", {}, part.map(findingCard))) : false,
        !profiles.some((p) => p.no_fit || p.flags.length) && remark("Every profile has a terminal fit, and none is flagged."),
        !hasLimits &&
          remark("The plan switches off the limits on the fits, so no weak one is flagged."),
        weakestFits(),
      ),
    ),
  );
}
