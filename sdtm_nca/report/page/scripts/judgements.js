// The judgements other than on a fit, and any override in words.

const SUMMARY_ACTIONS = ["exclude_from_summaries", "accept_flags"];

function recordOf(sample) {
  const read = sample.result_differs ? sample.result_as_read : sample.conc;
  const result = known(read) ? read : read < 0 ? "BLQ" : read > 0 ? "ALQ" : "NONE";
  return { pcseq: sample.sequence, time: sample.named_at, result };
}

const exclusionOf = (sample) =>
  sample.by_record ? { exclude_records: [recordOf(sample)] } : { exclude_samples: [sample.named_at] };
const newExclusion = (profile, sample) =>
  known(sample.named_at) &&
  draft.entries.find(
    ({ number, profile: id, values }) =>
      !number &&
      id === profile.id &&
      (!profile.sparse || values.subject[0] === sample.subject) &&
      same(actionsOf(values), exclusionOf(sample)),
  );
const remainingSamples = (profile) => rowsOf("samples", profile).filter((sample) => !newExclusion(profile, sample));
const canExclude = (profile, sample) =>
  known(sample.named_at) && canJudge(profile) && !newExclusion(profile, sample);

// In a pool the override names the animal, whose PCSEQ and times the others share.
function excludeSample(profile, sample) {
  const selection = { ...selectionFor(profile), ...(profile.sparse && { subject: [sample.subject] }) };
  const entry = putEntry(profile, selection, exclusionOf(sample));
  if (choiceOf(profile)?.values.lambda_z_samples) choose(profile, fittedIds(profile));
  return entry;
}

const judge = (profile, actions) => putEntry(profile, selectionFor(profile), actions);

// Whether an entry on the profile has the action: as a whole, or for this code or flag.
const isJudged = (profile, action, name) =>
  entriesOf(profile).some(({ values }) => values[action] === true || (name && values[action]?.includes?.(name)));

// Only the engine knows what other samples, times or doses do to a fit.
function changesSamples(profile) {
  const others = (values = {}) => without(actionsOf(values), [...FIT_ACTIONS, ...SUMMARY_ACTIONS]);
  return entriesOf(profile).some((entry) => !same(others(entry.values), others(asRun(entry))));
}

const listText = (items) => [items].flat().join(", ");
const recordText = ({ pcseq, time, result }) =>
  time === undefined ? `PCSEQ ${pcseq}` : `PCSEQ ${pcseq} (${time} h, ${result})`;
const ACTION_WORDS = {
  lambda_z_samples: (times) => (times.length ? `Fit through ${listText(times)} h` : "Fit with no samples"),
  lambda_z_range: (limits) => `Fit from ${[limits].flat().join(" to ")} h`,
  exclude_from_lambda_z: (times) => `Keep ${listText(times)} h out of the fit`,
  refuse_lambda_z: () => "Refuse the fit",
  exclude_samples: (times) => `Exclude the sample at ${listText(times)} h`,
  exclude_records: (records) => `Exclude ${listText([records].flat().map(recordText))}`,
  exclude_profile: () => "Exclude the profile",
  exclude_from_summaries: (codes) => `Leave ${codes === true ? "the profile" : listText(codes)} out of the summaries`,
  accept_flags: (names) => `Accept the flag ${listText(names)}`,
};

const actionsInWords = (values) =>
  Object.entries(actionsOf(values))
    .map(([key, value]) =>
      value && Object.hasOwn(ACTION_WORDS, key) ? ACTION_WORDS[key](value) : tomlPair([key, value]),
    )
    .join("; ");

const selectionInWords = (values) =>
  joined(...Object.entries(selectionOf(values)).map(([key, names]) => `${key} ${listText(names)}`)) ||
  "Every profile";
