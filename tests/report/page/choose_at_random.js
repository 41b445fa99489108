// Clicks samples of every so many profiles in and out, and returns the previews.
({ seed, every }) => {
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  document.removeEventListener("choice", drawAgain);
  for (const profile of profiles.filter((each) => each.id % every === 0)) {
    const open = openPoints(profile);
    const anyPoint = () => open[Math.floor(random() * open.length)];
    if (open.length < 2) continue;
    fitFrom(profile, anyPoint());
    for (let n = 0; n < 3 || fittedPoints(profile).length < 2; n++) toggle(profile, anyPoint());
    if (choiceOf(profile)) giveReason(choiceOf(profile), "At random");
  }
  return profiles.filter(choiceOf).map((profile) => ({ id: profile.id, ...fitOf(profile) }));
};
