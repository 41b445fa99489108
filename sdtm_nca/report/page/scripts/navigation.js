// Shows the view that the address names, and binds the keys.

const VIEWS = {
  attention: drawAttention,
  design: drawDesign,
  means: drawMeans,
  summaries: drawSummaries,
  statistics: drawStatistics,
  gallery: drawGallery,
  profiles: drawProfiles,
  choices: drawChoices,
};
const KEYS = {
  ArrowLeft: () => step(-1),
  ArrowRight: () => step(1),
  k: () => step(-1),
  j: () => step(1),
  n: stepToReview,
  r: () => shownProfiles.length && toggleReviewed(currentProfile),
};

let currentView = "attention";

function showView() {
  const [name, number] = location.hash.slice(1).split("/");
  currentView = Object.hasOwn(VIEWS, name) ? name : "attention";
  for (const view in VIEWS) {
    byId(`${view}-view`).hidden = view !== currentView;
    document.querySelector(`nav [href="#${view}"]`).setAttribute("aria-current", view === currentView);
  }
  byId("filters").hidden = !["gallery", "profiles"].includes(currentView);
  VIEWS[currentView](Number(number));
  focusView();
  drawHeader();
}

// With the focus, the view scrolls by keyboard.
function focusView() {
  filled(byId(currentView === "profiles" ? "profile" : `${currentView}-view`), { tabindex: -1 }, []).focus();
}

function drawHeader() {
  drawProgress();
  drawEarlierReasons();
  drawStrandedBanner();
  drawChoiceStatus();
}

function drawAgain({ detail: focus } = {}) {
  question = undefined;
  applyFilters();
  if (currentView === "profiles") (drawProfile(), drawList());
  else VIEWS[currentView]();
  drawHeader();
  const target = byId(focus);
  target?.focus();
  if (target?.type === "text") target.setSelectionRange(target.value.length, target.value.length);
  if (document.activeElement === document.body) focusView();
}

function onKey(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (target.matches("select, input:not([type=checkbox])") && (key === "Escape" || key === "Enter")) {
    return byId("filters").hidden || focusView();
  }
  if (byId("filters").hidden || target.matches("input:not([type=checkbox])")) return;
  if (key === "Escape" && question) return dropQuestion();
  const action = key === "/" ? () => byId("search").select() : currentView === "profiles" && KEYS[key];
  if (!action) return;
  event.preventDefault(); // a filter with the focus would take the key for itself
  if (target.matches("select")) focusView();
  action();
}

byId("download").addEventListener("click", () => {
  downloadPlan();
  location.hash = "choices"; // it says what is left out, and how to run again
  drawChoiceStatus();
});
document.addEventListener("choice", keepDraft);
document.addEventListener("choice", drawAgain);
document.addEventListener("reason", () => (keepDraft(), drawChoiceStatus()));
document.addEventListener("keydown", onKey);
window.addEventListener("hashchange", showView);
window.addEventListener("resize", () => currentView === "profiles" && shownProfiles.length && (drawProfile(), drawList()));
// Another tab has the same run open. Each takes the other's choices, so that neither writes over them.
window.addEventListener("storage", ({ key }) => {
  if (key === STORE_KEY) ((draft = keptDraft()), drawAgain());
});
window.addEventListener("beforeunload", (event) => {
  if (!isKept && !isUntouched() && draft.seen?.checksum !== checksum(draftText())) event.preventDefault();
});
openKeptDraft();
setUpFilters(() => VIEWS[currentView]());
showView();
