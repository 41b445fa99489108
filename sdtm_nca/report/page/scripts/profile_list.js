// The list beside a profile. Only the rows in sight exist, so its length costs nothing.

const ROW_HEIGHT = 62;

function fitSummary(profile) {
  const fit = fitOf(profile);
  if (fit.no_fit) return "";
  const figures = [
    `t½ ${halfLifeText(profile, fit)}`,
    known(fit.adjusted_r_squared) && `adj. R² ${decimals(fit.adjusted_r_squared, 3)}`,
    known(fit.auc_extrapolated_obs) && `${extrapolatedText(fit)} extr.`,
  ];
  return joined(...figures);
}

function profileCaption(profile) {
  return [
    html(
      "div",
      { class: "name" },
      html("b", {}, ownerName(profile)),
      html("span", {}, badgesOf(profile).slice(0, 2)),
    ),
    html("div", {}, occasion(profile)),
    html("div", { class: "muted" }, fitSummary(profile) || fitOf(profile).no_fit),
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
