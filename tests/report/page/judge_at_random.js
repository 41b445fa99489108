// Makes one judgement of some kind on every third profile, and returns how many it made.
() => {
  let seed = 1;
  const anyOf = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
  const kinds = [
    (profile) => excludeSample(profile, anyOf(rowsOf("samples", profile).filter((each) => canExclude(profile, each)))),
    (profile) => judge(profile, { exclude_profile: true }),
    (profile) => judge(profile, { exclude_from_summaries: true }),
    refuse,
  ];
  const judged = profiles.filter((profile) => profile.id % 3 === 0 && canJudge(profile) && !profile.not_done);
  judged.forEach((profile, n) => (kinds[n % kinds.length](profile).values.reason = `Reason ${n}`));
  announce();
  return judged.length;
};
