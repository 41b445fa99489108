// The terminal phases that were chosen on this page, and which samples are open to choice.

const choices = new Map(); // by profile: { points: a Set of ids, refused, reason }
const namedWith = grouped(tables.named_together.rows(), (pair) => pair.named);

// The other points that an override's time for this one also selects.
const alsoNamed = (id) => (namedWith.get(id) ?? []).map((pair) => pair.also_named);

// An exclusion or a refusal holds whatever a later override says.
function whyLocked(profile) {
  if (profile.refused)
    return "The plan refuses this fit. To choose samples, remove that override and run again.";
  if (!tables.selectors.row(profile.id).subject) return "No override can tell this profile from another.";
  return "";
}

const canChoose = (profile, point) => known(point.name) && !point.barred && !whyLocked(profile);

const pointsAsRun = (profile) => rowsOf("points", profile).filter((point) => point.in_fit);

function fittedPoints(profile) {
  const choice = choices.get(profile);
  return choice
    ? rowsOf("points", profile).filter((point) => choice.points.has(point.id))
    : pointsAsRun(profile);
}

function fitOf(profile) {
  if (!choices.has(profile)) return profile;
  if (choices.get(profile).refused) return { no_fit: "The fit is refused, so there is no λz" };
  return previewFit(profile, fittedPoints(profile));
}

// The points that the override for these would bring into the fit unasked.
function strays(profile, ids) {
  const named = new Set([...ids].flatMap(alsoNamed));
  return rowsOf("points", profile).filter(
    (point) => named.has(point.id) && !ids.has(point.id) && !point.barred,
  );
}

// Strays that cannot be excluded: they have no time of their own, or it would exclude a chosen point too.
const inseparable = (profile, ids) =>
  strays(profile, ids).filter((point) => !known(point.name) || alsoNamed(point.id).some((id) => ids.has(id)));

// The choice becomes what an override can say, so that the preview is what the next run gives.
function choose(profile, ids, refused = false) {
  for (const point of rowsOf("points", profile)) if (!known(point.name)) ids.delete(point.id);
  for (let more; (more = inseparable(profile, ids)).length;) more.forEach((point) => ids.add(point.id));
  const asRun = pointsAsRun(profile);
  if (!refused && ids.size === asRun.length && asRun.every((point) => ids.has(point.id))) {
    return undoChoice(profile);
  }
  choices.set(profile, { points: ids, refused, reason: choices.get(profile)?.reason ?? "" });
  announceChoice();
}

function toggle(profile, point) {
  const ids = new Set(fittedPoints(profile).map((each) => each.id));
  if (!ids.delete(point.id)) ids.add(point.id);
  else if (inseparable(profile, ids).length) alsoNamed(point.id).forEach((id) => ids.delete(id));
  choose(profile, ids);
}

// Moves the start of the fit. What was left out after its present start stays out.
function fitFrom(profile, first) {
  const fitted = fittedPoints(profile);
  const start = fitted[0]?.time ?? Infinity;
  const earlier = rowsOf("points", profile).filter(
    (point) => point.time < start && canChoose(profile, point),
  );
  const kept = [first, ...earlier, ...fitted].filter((point) => point.time >= first.time);
  choose(profile, new Set(kept.map((point) => point.id)));
}

const refuse = (profile) => choose(profile, new Set(), true);

function undoChoice(profile) {
  choices.delete(profile);
  announceChoice();
}

function giveReason(profile, text) {
  choices.get(profile).reason = text;
  document.dispatchEvent(new Event("reason"));
}

const announceChoice = () => document.dispatchEvent(new Event("choice"));

// Control characters and halves of a character have no place in TOML or in SUPPPP.
const reasonOf = (profile) =>
  choices
    .get(profile)
    .reason.replace(/[\p{Cc}\p{Cs}]/gu, " ")
    .trim();

function whyUnfinished(profile) {
  const { points, refused } = choices.get(profile);
  if (!refused && points.size < 2) return "Needs 2 samples";
  return reasonOf(profile) ? "" : "Needs a reason";
}
