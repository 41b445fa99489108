// The plan of this run with the choices as overrides, and its download.

const PLAN_FILE = "reviewed.toml";
let downloaded = "";

// JSON's escapes are TOML's too, but JSON leaves DEL as it is.
const tomlText = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");
const tomlTimes = (points) => `[${distinct(points.map((point) => point.name).filter(known)).join(", ")}]`;

function overrideOf(profile) {
  const { id, ...selectors } = tables.selectors.row(profile.id);
  const { points, refused } = choices.get(profile);
  const unwanted = strays(profile, points);
  return present([
    "[[override]]",
    Object.entries(selectors).map(([key, name]) => name && `${key} = ${tomlText(name)}`),
    refused ? "refuse_lambda_z = true" : `lambda_z_samples = ${tomlTimes(fittedPoints(profile))}`,
    unwanted.length && `exclude_from_lambda_z = ${tomlTimes(unwanted)}`,
    `reason = ${tomlText(reasonOf(profile))}`,
  ]).join("\n");
}

const chosenProfiles = () => [...choices.keys()].sort((a, b) => a.id - b.id);
const newOverrides = () =>
  chosenProfiles()
    .map((profile) => `\n${overrideOf(profile)}\n`)
    .join("");
const hasUnsavedChoices = () => choices.size > 0 && newOverrides() !== downloaded;

// Does nothing while a choice is unfinished.
function downloadPlan() {
  if (chosenProfiles().some(whyUnfinished)) return;
  downloaded = newOverrides();
  const address = URL.createObjectURL(new Blob([content.plan, downloaded], { type: "application/toml" }));
  html("a", { href: address, download: PLAN_FILE }).click();
}

window.addEventListener("beforeunload", (event) => {
  if (hasUnsavedChoices()) event.preventDefault();
});
