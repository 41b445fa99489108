// The numbers of the terminal fit, beside those of the run and of the automatic fit, and the reason for a change.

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
  const automatic = otherAutomaticFit(profile);
  const wasChosen = fit !== profile && automaticFit(profile) !== profile;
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
    { class: changesSamples(profile) ? "figures muted" : "figures" },
    figures.map(([id, heading, text]) =>
      html(
        "div",
        { class: Boolean(missed[id]) && "missed" },
        html("dt", {}, heading),
        html("dd", { id }, text(fit)),
        html("dd", { class: "before" }, joined(missed[id], wasChosen && `was ${text(profile)}`)),
        automatic && html("dd", { class: "before", id: `automatic-${id}` }, `automatic ${text(automatic)}`),
      ),
    ),
  );
}

// The reason takes the focus, so that what is typed next goes into it.
function changeFit(change, focus = "reason") {
  change();
  announce(focus);
}

let question; // on a sample whose click can mean several things: its profile and its mark

function askAbout(profile, mark) {
  question = { profile, mark };
  drawProfile();
  byId("question").focus();
}

const isAskedAbout = (profile, mark) =>
  question?.profile === profile &&
  question.mark.point?.id === mark.point?.id &&
  question.mark.sample?.id === mark.sample?.id;

function dropQuestion() {
  question = undefined;
  drawProfile();
  focusView();
}

function questionControls({ profile, mark: { point, sample, time } }) {
  const isOpen = openPoints(profile).some((each) => each.id === point?.id);
  const onFit = (id, text, change) =>
    isOpen && html("button", { id, click: () => changeFit(() => change(profile, point)) }, text);
  const name = joined(`${hours(time)} h`, profile.sparse && sample?.subject, sample && sequenceText(sample));
  return html(
    "div",
    { id: "question", class: "controls", role: "group", tabindex: -1 },
    html("span", {}, `The ${sample ? "sample" : "mean"} at ${name}:`),
    sample &&
      canExclude(profile, sample) &&
      judgingButton("Exclude the sample", () => excludeSample(profile, sample), { id: "exclude-sample" }),
    onFit("start-here", "Start the fit here", fitFrom),
    onFit("toggle-point", fittedIds(profile).has(point?.id) ? "Take it out of the fit" : "Add it to the fit", toggle),
    html("button", { click: dropQuestion }, "Cancel"),
  );
}

function fitControls(profile) {
  const choice = choiceOf(profile);
  const button = (id, text, change, focus) => html("button", { id, click: () => changeFit(change, focus) }, text);
  const undo = choice && button("undo", "Undo", () => withdraw(choice), "refuse");
  const isRefused = choice ? choice.values.refuse_lambda_z : ownFitEntries(profile).some(({ values }) => values.refuse_lambda_z);
  if (whyLocked(profile)) return html("div", { class: "controls" }, remark(whyLocked(profile)), undo);
  if (!choice && openPoints(profile).length < 2) return false;
  return html(
    "div",
    { class: "controls" },
    choice
      ? reasonInput(choice, "reason")
      : remark("Click a sample to put it in or out of the fit, or shift-click to start the fit there. Right-click to exclude it."),
    undo,
    ownFitEntries(profile).length > 0 && button("automatic", "Undo the plan's fit", () => withdrawOwnFits(profile), "refuse"),
    !isRefused && button("refuse", "Refuse the fit", () => refuse(profile)),
  );
}

function fitPanel(profile) {
  const fit = fitOf(profile);
  return html(
    "section",
    { class: fit === profile ? "panel" : "panel changed", "aria-label": "Terminal phase" },
    fitFigures(profile),
    fit.no_fit && !profile.not_done && html("p", { id: "no-fit" }, `${fit.no_fit}.`),
    question?.profile === profile ? questionControls(question) : fitControls(profile),
    changesSamples(profile) &&
      html("p", { id: "stale" }, "These figures are for the samples and doses of this run. The next run gives the new ones."),
    fit.approximate &&
      remark(
        "The concentration at time 0 can depend on λz here, so the extrapolated share is only final after the " +
          "next run.",
      ),
  );
}
