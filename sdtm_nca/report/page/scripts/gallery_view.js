// Many profiles at a glance, on semi-log axes.

const CARDS_AT_A_TIME = 60;

function galleryCard(profile) {
  const { chart } = profileChart(profile, { width: 270, height: 160, logarithmic: true, small: true });
  return filled(profileLink(profile, profileCaption(profile), chart), { class: "card" }, []);
}

// It opens at the profile that was last looked at, so that one can go back and forth.
function drawGallery() {
  const view = byId("gallery-view");
  if (!shownProfiles.length) return show(view, remark("No profile passes the filters."));
  const cards = (part) => html("div", { class: "cards" }, part.map(galleryCard));
  const position = shownProfiles.slice(0, 10 * CARDS_AT_A_TIME).indexOf(currentProfile);
  const returning = position > 0 && !byId("filters").contains(document.activeElement);
  show(view, inParts(shownProfiles, CARDS_AT_A_TIME, cards, returning ? position + 1 : 1));
  view.scrollTop = 0;
  if (returning) view.querySelectorAll(".card")[position].scrollIntoView({ block: "center" });
}
