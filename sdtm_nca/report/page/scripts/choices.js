// The terminal phase that a profile will have under the draft, and the choice of another.

const namedWith = grouped(tables.named_together.rows(), (pair) => pair.named);
const NOT_PREVIEWED = { no_fit: "The fit is known after the next run" };

// The other points that an override's time for this one also selects.
const alsoNamed = (id) => (namedWith.get(id) ?? []).map((pair) => pair.also_named);

const choiceOf = (profile) => newFitEntry(profile.id);

// An exclusion or a refusal holds whatever a later override says, so one that is shared must be undone first.
const standsShared = (numbers) =>
  numbersIn(numbers).some((number) => isShared(number) && isOnFit(entryNumbered(number).values));
const isBarred = (point) => standsShared(point.barred_by);

function whyLocked(profile) {
  if (standsShared(profile.refused_by))
    return "An override on several profiles refuses this fit. To choose samples, undo that override.";
  return canJudge(profile) ? "" : "No override can tell this profile from another.";
}

function openPoints(profile) {
  if (whyLocked(profile)) return [];
  const kept = new Set(remainingSamples(profile).map((sample) => sample.point));
  return rowsOf("points", profile).filter((point) => known(point.name) && !isBarred(point) && kept.has(point.id));
}

function automaticFit(profile) {
  const fit = tables.automatic.row(profile.id);
  return fit.decided ? fit : profile;
}

// The fit and its points with no new choice: the run's, unless the overrides that made it are undone.
function standingFit(profile) {
  const onFit = entriesOf(profile).filter((entry) => entry.number && isOnFit(asRun(entry)));
  const standing = onFit.filter((entry) => isOnFit(entry.values)).length;
  if (standing === onFit.length) return [profile, (point) => point.in_fit];
  return standing ? [NOT_PREVIEWED, () => false] : [automaticFit(profile), (point) => point.in_automatic_fit];
}

// The ids of the points that these times of an override select, if the page knows each of the times.
function namedBy(profile, times = []) {
  const named = rowsOf("points", profile).filter((point) => [times].flat().includes(point.name));
  const isKnown = [times].flat().every((time) => named.some((point) => point.name === time));
  return isKnown ? new Set(named.flatMap((point) => [point.id, ...alsoNamed(point.id)])) : undefined;
}

// Undefined for a choice in a loaded plan that only the engine can follow, such as a range of times.
function chosenPoints(profile, { values }) {
  if (values.refuse_lambda_z) return [];
  const [wanted, unwanted] = [values.lambda_z_samples, values.exclude_from_lambda_z].map((times) =>
    namedBy(profile, times),
  );
  if (!values.lambda_z_samples || !wanted || !unwanted) return undefined;
  return rowsOf("points", profile).filter(
    (point) => wanted.has(point.id) && !unwanted.has(point.id) && !isBarred(point),
  );
}

function fittedPoints(profile) {
  const choice = choiceOf(profile);
  return choice ? (chosenPoints(profile, choice) ?? []) : rowsOf("points", profile).filter(standingFit(profile)[1]);
}

function fitOf(profile) {
  const choice = choiceOf(profile);
  if (!choice) return standingFit(profile)[0];
  if (choice.values.refuse_lambda_z || standsShared(profile.refused_by))
    return { no_fit: "The fit is refused, so there is no λz" };
  const points = chosenPoints(profile, choice);
  return points ? previewFit(profile, points) : NOT_PREVIEWED;
}

// The points that the override for these would bring into the fit unasked.
function strays(profile, ids) {
  const named = new Set([...ids].flatMap(alsoNamed));
  return rowsOf("points", profile).filter((point) => named.has(point.id) && !ids.has(point.id) && !isBarred(point));
}

// Strays that cannot be excluded: they have no time of their own, or it would exclude a chosen point too.
const inseparable = (profile, ids) =>
  strays(profile, ids).filter((point) => !known(point.name) || alsoNamed(point.id).some((id) => ids.has(id)));

// The choice becomes what an override can say, so that the preview is what the next run gives.
function choose(profile, wanted) {
  const ids = new Set(openPoints(profile).flatMap((point) => (wanted.has(point.id) ? [point.id] : [])));
  for (let more; (more = inseparable(profile, ids)).length; ) more.forEach((point) => ids.add(point.id));
  const points = rowsOf("points", profile);
  const isStanding = standingFit(profile)[1];
  if (points.every((point) => ids.has(point.id) === Boolean(isStanding(point)))) {
    return choiceOf(profile) && withdraw(choiceOf(profile));
  }
  const times = (some) => distinct(some.map((point) => point.name).filter(known));
  const unwanted = times(strays(profile, ids));
  putEntry(profile, selectionFor(profile), {
    lambda_z_samples: times(points.filter((point) => ids.has(point.id))),
    ...(unwanted.length && { exclude_from_lambda_z: unwanted }),
  });
}

const fittedIds = (profile) => new Set(fittedPoints(profile).map((point) => point.id));

function toggle(profile, point) {
  const ids = fittedIds(profile);
  if (!ids.delete(point.id)) ids.add(point.id);
  else if (inseparable(profile, ids).length) alsoNamed(point.id).forEach((id) => ids.delete(id));
  choose(profile, ids);
}

// Moves the start of the fit. What was left out after its present start stays out.
function fitFrom(profile, first) {
  const fitted = fittedPoints(profile);
  const earlier = openPoints(profile).filter((point) => point.time < (fitted[0]?.time ?? Infinity));
  const kept = [first, ...earlier, ...fitted].filter((point) => point.time >= first.time);
  choose(profile, new Set(kept.map((point) => point.id)));
}

const refuse = (profile) => putEntry(profile, selectionFor(profile), { refuse_lambda_z: true });

const ownFitEntries = (profile) =>
  entriesOf(profile).filter((entry) => entry.number && entry.profile === profile.id && isOnFit(entry.values));

// Whatever else those overrides do stays.
function withdrawOwnFits(profile) {
  if (choiceOf(profile)) withdraw(choiceOf(profile));
  for (const entry of ownFitEntries(profile)) entry.values = without(entry.values, FIT_ACTIONS);
}

// A click on a sample before the terminal phase can mean several things.
function isEarly(profile, point) {
  const standing = rowsOf("points", profile).filter(standingFit(profile)[1]);
  const start = smallest([...fittedPoints(profile), ...standing].map((each) => each.time));
  return known(start) ? point.time < start : point.time <= profile.tmax;
}
