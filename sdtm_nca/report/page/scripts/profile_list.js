// The list beside a profile. Only the rows in sight exist, so its length costs nothing.

const ROW_HEIGHT = 80;

const adjustedText = (fit, places) => (fit.fit_points === 2 ? "2 points" : decimals(fit.adjusted_r_squared, places));

const fitSummary = (profile, fit) =>
  present([
    `t½ ${halfLifeText(profile, fit)}`,
    (known(fit.adjusted_r_squared) ? "adj. R² " : "") + adjustedText(fit, 3),
    known(fit.auc_extrapolated_obs) && `${extrapolatedText(fit)} extr.`,
  ]);

// IDs differ at their ends, so one that is too long for its line loses its start.
function profileCaption(profile) {
  const fit = fitOf(profile);
  const tick = isReviewed(profile) && html("span", { class: "tick", title: "Reviewed" }, "✓");
  return [
    html("div", { class: "name" }, html("b", {}, html("bdi", {}, ownerName(profile))), tick),
    html("div", { class: "name" }, html("span", {}, matrixText(profile)), badgesOf(profile).slice(0, 2)),
    html("div", {}, joined(whenText(profile), profile.treatment)),
    html("div", { class: "muted" }, fit.no_fit || joined(...fitSummary(profile, fit))),
  ];
}

function drawList() {
  const [list, rows] = [byId("list"), byId("list-rows")];
  rows.style.height = `${shownProfiles.length * ROW_HEIGHT}px`;
  const first = Math.floor(list.scrollTop / ROW_HEIGHT);
  const inSight = shownProfiles.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 1);
  show(
    rows,
    inSight.map((profile, n) => {
      const attributes = {
        role: "option",
        title: joined(ownerName(profile), occasion(profile)),
        "aria-selected": String(profile === currentProfile),
        click: () => openProfile(profile),
      };
      const row = html("div", attributes, profileCaption(profile));
      Object.assign(row.style, { top: `${(first + n) * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
      return row;
    }),
  );
}

function revealInList(profile) {
  const [list, top] = [byId("list"), shownProfiles.indexOf(profile) * ROW_HEIGHT];
  byId("list-rows").style.height = `${shownProfiles.length * ROW_HEIGHT}px`;
  list.scrollTop = Math.max(Math.min(list.scrollTop, top), top + ROW_HEIGHT - list.clientHeight);
  drawList();
}

byId("list").addEventListener("scroll", drawList);
