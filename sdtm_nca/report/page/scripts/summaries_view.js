// The report's summary tables, or one parameter across the groups; and the statistical analyses.

const summarySettings = { matrix: "", subject: "" };

function summarySubjects() {
  const kinds = new Map(content.summaries.map(({ name, title }) => [name, title]));
  const groups = content.summaries.flatMap((display) => display.groups);
  const codes = new Set(groups.map((group) => group.code));
  const parameters = terms.filter(({ code }) => codes.has(code)).map(({ code, name }) => [code, `${code}: ${name}`]);
  return [["", "All tables"], ...kinds, ...parameters];
}

function drawSummaries() {
  const subjects = summarySubjects();
  recall(summarySettings, { matrix: matrices, subject: subjects.map(([value]) => value) });
  const { matrix, subject } = summarySettings;
  const code = terms.some((term) => term.code === subject) && subject;
  const chosen = content.summaries
    .filter((display) => !matrix || display.subject === matrix || display.subject.startsWith(`${matrix} (`))
    .filter(({ name, groups }) => !subject || name === subject || groups.some((group) => group.code === subject));
  show(
    byId("summaries-view"),
    html(
      "div",
      { class: "controls" },
      matrixSelect(summarySettings, drawSummaries),
      settingSelect(summarySettings, "subject", "Summary of", subjects, drawSummaries),
    ),
    chosen.length
      ? inParts(chosen, 6, (part) => html("div", {}, part.map((display) => displaySection(display, code))))
      : remark("Nothing to summarise."),
  );
}

function drawStatistics() {
  const nothing =
    "This run has no statistical analysis. A comparison needs a [[comparison]] in the plan, dose " +
    "proportionality needs three doses, and time to steady state needs troughs on three days.";
  const sections = content.statistics.map((display) => displaySection(display));
  show(byId("statistics-view"), sections.length ? sections : remark(nothing));
}

// Paper has no "Show more".
window.addEventListener("beforeprint", () => {
  for (const more of document.querySelectorAll(".reading:not([hidden]) button.more")) {
    while (!more.hidden) more.click();
  }
});
