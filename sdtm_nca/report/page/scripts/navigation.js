// Shows the view that the address names, and binds the keys.

const VIEWS = {
  attention: drawAttention,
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
  // With the focus, the view scrolls by keyboard.
  filled(byId(currentView === "profiles" ? "profile" : `${currentView}-view`), { tabindex: -1 }, []).focus();
  drawChoiceStatus();
}

function drawAgain() {
  if (currentView === "profiles") (drawProfile(), drawList());
  else VIEWS[currentView]();
  drawChoiceStatus();
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || byId("filters").hidden) return;
  if (event.target.matches("select, input:not([type=checkbox])")) {
    if (event.key === "Escape" || event.key === "Enter") event.target.blur();
    return;
  }
  const action =
    event.key === "/" ? () => byId("search").select() : currentView === "profiles" && KEYS[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

byId("download").addEventListener("click", () => {
  downloadPlan();
  location.hash = "choices"; // it says what is missing, or how to run again
  drawChoiceStatus();
});
document.addEventListener("choice", drawAgain);
document.addEventListener("reason", drawChoiceStatus);
document.addEventListener("keydown", onKey);
window.addEventListener("hashchange", showView);
window.addEventListener("resize", () => currentView === "profiles" && drawAgain());
setUpFilters(() => VIEWS[currentView]());
showView();
