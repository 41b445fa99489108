// The numbers of the terminal fit, beside those of the run, and the reason for a change.

function missedLimits(profile, fit) {
  // Two points always lie on a line, so they meet no limit on adjusted R².
  const adjusted = fit.fit_points === 2 ? -Infinity : fit.adjusted_r_squared;
  return {
    adjusted: adjusted < profile.min_adjusted_r_squared && `under ${profile.min_adjusted_r_squared}`,
    span: fit.span < profile.min_span && `under ${profile.min_span}`,
    extrapolated:
      fit.auc_extrapolated_obs > profile.max_percent_extrapolated &&
      `over ${profile.max_percent_extrapolated} %`,
  };
}

function fitFigures(profile) {
  const fit = fitOf(profile);
  const missed = missedLimits(profile, fit);
  const figures = [
    ["half-life", "Half-life", (f) => halfLifeText(profile, f)],
    ["lambda-z", "λz", (f) => withUnit(threeDigits(f.lambda_z / profile.per_hour), `/${profile.time_unit}`)],
    ["adjusted", "Adjusted R²", (f) => decimals(f.adjusted_r_squared, 4)],
    ["extrapolated", "Extrapolated", extrapolatedText],
    ["span", "Span, half-lives", (f) => decimals(f.span, 2)],
    ["points", "Points", (f) => decimals(f.fit_points, 0)],
  ];
  return html(
    "dl",
    { class: "figures" },
    figures.map(([id, heading, text]) =>
      html(
        "div",
        { class: Boolean(missed[id]) && "missed" },
        html("dt", {}, heading),
        html("dd", { id }, text(fit)),
        html("dd", { class: "before" }, joined(missed[id], fit !== profile && `was ${text(profile)}`)),
      ),
    ),
  );
}

function reasonInput(profile, attributes = {}) {
  return html("input", {
    type: "text",
    value: choices.get(profile).reason,
    placeholder: "Reason for the change (it goes into SUPPPP)",
    "aria-label": `Reason for ${ownerName(profile)}`,
    list: "reasons",
    required: true,
    input: (event) => giveReason(profile, event.target.value),
    keydown: (event) => event.key === "Enter" && event.target.blur(),
    ...attributes,
  });
}

// Offers the reasons that were already given.
function earlierReasons() {
  const reasons = distinct(chosenProfiles().map(reasonOf)).filter(Boolean);
  return html(
    "datalist",
    { id: "reasons" },
    reasons.map((value) => html("option", { value })),
  );
}

function fitControls(profile) {
  const choice = choices.get(profile);
  if (whyLocked(profile)) return remark(whyLocked(profile));
  const open = rowsOf("points", profile).filter((point) => canChoose(profile, point));
  if (!choice && open.length < 2) return false;
  return html(
    "div",
    { class: "controls" },
    choice
      ? [reasonInput(profile, { id: "reason" }), earlierReasons()]
      : remark("Click a sample to put it in or out of the fit. Shift-click starts the fit there."),
    choice && html("button", { id: "undo", click: () => undoChoice(profile) }, "Undo"),
    !choice?.refused && html("button", { id: "refuse", click: () => refuse(profile) }, "Refuse the fit"),
  );
}

function fitPanel(profile) {
  const fit = fitOf(profile);
  return html(
    "section",
    { class: choices.has(profile) ? "panel changed" : "panel", "aria-label": "Terminal phase" },
    fitFigures(profile),
    fit.no_fit && !profile.not_done && html("p", { id: "no-fit" }, `${fit.no_fit}.`),
    fitControls(profile),
    fit.approximate &&
      remark(
        "The concentration at time 0 can depend on λz here, so the extrapolated share is only final after the " +
          "next run.",
      ),
  );
}
