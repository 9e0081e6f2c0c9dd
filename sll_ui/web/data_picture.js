// @ts-check
// Bars that show how one variable goes with another: alone, and with others held fixed.

/** @typedef {[number, number, number, number]} PictureBar Its value, the ends of its interval, and its rows. */
/** @typedef {{states: string[], bars: (PictureBar | null)[]}} PictureGroup */
/** @typedef {{given: string[], groups: PictureGroup[], allGroups: number, differs: boolean, isLevel?: boolean, title?: string}} PictureView */
/**
 * @typedef {object} DataPicture
 * @property {string} target
 * @property {string} other
 * @property {string | null} state The target's state whose share is drawn, or null for its average.
 * @property {string[]} labels
 * @property {PictureView[]} views
 * @property {string} [title]
 * @property {boolean} [isExact] Of a distribution, which leaves no room for chance.
 */

/** @param {DataPicture} picture @param {boolean} tells Whether each view says if its bars differ. */
function dataPicture(picture, tells) {
  const { target, other, state, labels, views } = picture;
  const bars = views.flatMap(({ groups }) =>
    groups.flatMap((group) => group.bars.filter((bar) => bar !== null)),
  );
  if (!bars.length) return element("p", {}, "There are too few rows for a picture.");
  const top = Math.max(...bars.map((bar) => bar[2]));
  const lowest = Math.min(...bars.map((bar) => bar[1]));
  const floor = state === null ? lowest - 0.12 * (top - lowest) : 0;
  const height = (/** @type {number} */ value) =>
    `${(100 * (value - floor)) / (top - floor || 1)}%`;
  const shade = (/** @type {number} */ k) =>
    `--shade:${labels.length > 1 ? 22 + (78 * k) / (labels.length - 1) : 60}%`;
  const text = state === null ? averageWriter(top, top - floor) : shareText;

  const column = (/** @type {PictureBar | null} */ bar, /** @type {number} */ k) => {
    if (!bar)
      return element(
        "div",
        { class: "bar", title: "Too few rows to show" },
        element("span", {}, "–"),
      );
    const [value, low, high, rows] = bar;
    const style = `${shade(k)};--value:${height(value)};--low:${height(low)};--high:${height(high)}`;
    const title = `${labels[k] ? `${other} = ${labels[k]}: ` : ""}${text(value)}, likely ${text(low)} to ${text(high)}, of ${rows.toLocaleString("en-US")}`;
    return element(
      "div",
      { class: "bar", style, title },
      element("i", { class: state === null ? "dot" : "fill" }),
      picture.isExact ? null : element("i", { class: "whisker" }),
      element("span", {}, text(value)),
    );
  };
  const viewPart = (/** @type {PictureView} */ view) => {
    const title =
      view.title ?? (view.given.length ? `${markedList(view.given, 3)} held fixed` : "alone");
    const spoken = view.groups.map(
      ({ states, bars }) =>
        `${states.join(", ")} ${bars.map((bar, k) => `${labels[k]}: ${bar ? text(bar[0]) : "too few rows"}`).join(", ")}`,
    );
    const groups = view.groups.map(({ states, bars }) =>
      element(
        "div",
        { class: "bar-group" },
        element("div", { class: "bar-row" }, bars.map(column)),
        element("small", { title: states.join(", ") }, states.join(", ") || "all rows"),
      ),
    );
    const notes = [
      tells && (view.differs ? "they differ" : view.isLevel ? "level" : "too few rows to tell"),
      view.allGroups > groups.length && `${groups.length} of ${view.allGroups} groups shown`,
    ];
    const size = groups.length * (labels.length + 0.6);
    return element(
      "div",
      { class: "view", style: `flex:${size} 1 ${Math.max(4.6, 1.55 * size)}em` },
      element("div", { class: "view-title", title: view.given.join(", ") }, sentenceParts(title)),
      element("div", { class: "bar-groups", role: "img", "aria-label": spoken.join("; ") }, groups),
      element("small", { class: "view-note" }, notes.filter(Boolean).join(" · ")),
    );
  };

  const what =
    state === null
      ? `Average ${marked(target)}`
      : `How often ${marked(target)} = ${state.replaceAll(NAME_MARK, "")}`;
  const key = labels
    .filter(Boolean)
    .map((label, k) => element("span", { class: "swatch", style: shade(k), title: label }, label));
  const caption = element(
    "figcaption",
    {},
    element("span", {}, sentenceParts(picture.title ?? `${what}, when ${marked(other)} is`)),
    key,
  );
  return element(
    "figure",
    { class: "data-picture" },
    caption,
    element("div", { class: "views" }, views.map(viewPart)),
  );
}

/** @param {number} share */
function shareText(share) {
  if (share > 0 && share < 0.0005) return "<0.1%";
  return `${(100 * share).toFixed(share > 0 && share < 0.03 ? 1 : 0)}%`;
}

/** With digits enough to tell the averages apart. @param {number} top @param {number} range */
function averageWriter(top, range) {
  const digits = Math.min(
    5,
    Math.max(3, 1 + Math.ceil(Math.log10(Math.abs(top) / (range || 1) || 1))),
  );
  const format = new Intl.NumberFormat("en-US", {
    maximumSignificantDigits: digits,
    notation: Math.abs(top) < 1e4 ? "standard" : "compact",
    useGrouping: false,
  });
  return (/** @type {number} */ value) =>
    format.format(Math.abs(value) < range / 500 ? 0 : value).replace("-", "−");
}
