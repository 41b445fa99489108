// Many profiles at a glance, on semi-log axes.

function galleryCard(profile) {
  const chart = profileChart(profile, { width: 270, height: 160, logarithmic: true, small: true });
  return filled(profileLink(profile, profileCaption(profile), chart), { class: "card" }, []);
}

function drawGallery() {
  const cards = (part) => html("div", { class: "cards" }, part.map(galleryCard));
  show(
    byId("gallery-view"),
    shownProfiles.length ? inParts(shownProfiles, 60, cards) : remark("No profile passes the filters."),
  );
}
