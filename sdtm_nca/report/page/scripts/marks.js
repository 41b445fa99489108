// The marks of review. Each holds a checksum of what was reviewed, so it lapses when the profile changes.

const markKey = (profile) =>
  (profile.markKey ??=
    Object.values(selectionFor(profile)).join(" | ") || `${profile.subject} | profile ${profile.id + 1}`);

// FNV-1a, which is enough to notice a change.
function checksum(text) {
  let sum = 0x811c9dc5;
  for (let n = 0; n < text.length; n++) sum = Math.imul(sum ^ text.charCodeAt(n), 0x01000193);
  return (sum >>> 0).toString(16).padStart(8, "0");
}

// To six digits, so that the rounding of another machine does not count as a change.
function checksumOf(profile) {
  const rounded = (...numbers) => numbers.map((number) => number.toPrecision(6));
  const facts = () => [
    rowsOf("samples", profile).map((each) => [rounded(each.time, each.conc), each.excluded !== ""]),
    rowsOf("parameters", profile)
      .filter((row) => row.in_pp)
      .map((row) => [terms[row.parameter].code, rounded(row.value), row.flag]),
    profile.warnings.map((number) => content.messages[number].code),
  ];
  return (profile.checksum ??= checksum(facts().join()));
}

const hasMark = (profile) => Object.hasOwn(draft.marks, markKey(profile));
const isReviewed = (profile) => hasMark(profile) && draft.marks[markKey(profile)] === checksumOf(profile);

function toggleReviewed(profile) {
  if (isReviewed(profile)) delete draft.marks[markKey(profile)];
  else draft.marks[markKey(profile)] = checksumOf(profile);
  announce();
}

function drawProgress() {
  const done = profiles.filter(isReviewed).length;
  Object.assign(byId("progress"), { max: profiles.length, value: done });
  byId("reviewed-count").textContent = `${done.toLocaleString("en-US")} of ${profiles.length.toLocaleString("en-US")} reviewed`;
}
