// @ts-check
// The parts of the panel beside Compare's graphs. sll_ui/compare/stories.py writes what they say.

/**
 * @typedef {object} Difference
 * @property {string[]} ends
 * @property {"first" | "second" | "turned" | "missing"} kind Also the role of its edge.
 * @property {string} title
 * @property {string} gist
 * @property {number | null} worth
 * @property {Fact[]} facts
 * @property {string[] | null} follows
 * @property {number | null} side The one that errs, if it is held against the true graph.
 */
/** @typedef {{about: string, text: string, side: number | null, step: number | null, dropped: string[] | null}} Fact */
/** @typedef {{title: string, bars: {rows: number, count: number, isSimulated: boolean}[]}} GrowthChart */

/** @param {string[]} a @param {string[]} b */
function sameEnds(a, b) {
  return a.length === b.length && a.every((name) => b.includes(name));
}

/** @param {number} worth */
function worthText(worth) {
  const digits = Math.abs(worth) < 100 ? 1 : 0;
  return worth
    .toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits })
    .replace("-", "−");
}

/**
 * The rows, under the heading of their side or kind. A row that has a cause stands under it.
 * @param {Difference[]} differences @param {Record<string, string>} headings @param {Theme} theme
 * @param {(difference: Difference) => void} choose
 */
function differenceList(differences, headings, theme, choose) {
  const rows = new Map(
    differences.map((each) => {
      const isFollower = Boolean(each.follows);
      const change = each.kind === "turned" ? "turned around" : "without it";
      const cost = (each.worth ?? 0) <= -0.05 ? `; scores better ${change}` : "";
      const parts = [
        edgeSwatch(isFollower ? "follows" : each.kind, theme),
        element("span", { class: "ends" }, each.title),
        element(
          "small",
          { class: "worth" },
          each.worth === null || isFollower ? "" : worthText(each.worth),
        ),
        isFollower ? null : element("small", { class: "gist" }, each.gist + cost),
      ];
      const attributes = {
        class: isFollower ? "difference follower" : "difference",
        "data-testid": "difference",
        "data-kind": each.kind,
      };
      return [each, button(parts, undefined, () => choose(each), attributes)];
    }),
  );
  const sections = Object.entries(headings).map(([group, heading]) => {
    const leaders = differences.filter(
      (each) => String(each.side ?? each.kind) === group && !each.follows,
    );
    const worth = element(
      "small",
      {
        title:
          "What the score would lose if the edge alone were taken out, or turned around. " +
          "Below zero, the score would gain.",
      },
      "worth in score",
    );
    const groups = leaders.flatMap((leader) => {
      const followers = differences.filter(
        (each) => each.side === leader.side && each.follows && sameEnds(each.follows, leader.ends),
      );
      const caption = followers.length
        ? element("small", { class: "therefore" }, "directed differently as a result:")
        : null;
      return [rows.get(leader), caption, ...followers.map((each) => rows.get(each))];
    });
    const hasWorth = leaders.some((each) => each.worth !== null);
    const title = element("h3", {}, element("span", {}, heading), hasWorth ? worth : null);
    return element("section", {}, title, groups);
  });
  return { rows, sections };
}

/**
 * @param {Difference} difference @param {Theme} theme @param {() => void} close
 * @param {(fact: Fact) => HTMLElement | null} linkOf
 */
function differenceStory({ kind, title, facts }, theme, close, linkOf) {
  const paragraphs = facts.map((fact) =>
    element("p", {}, element("b", {}, `${fact.about}:`), ` ${fact.text} `, linkOf(fact)),
  );
  const closer = button("×", "Close this story", close, { "aria-label": "Close this story" });
  return [
    element("h3", {}, edgeSwatch(kind, theme), element("span", {}, title), closer),
    ...paragraphs,
  ];
}

/** On one scale. @param {GrowthChart[]} charts @param {number} rowsInUse */
function growthCharts(charts, rowsInUse) {
  const most = Math.max(1, ...charts.flatMap(({ bars }) => bars.map(({ count }) => count)));
  const tallest = 2.6 / charts.length;
  const short = new Intl.NumberFormat("en-US", {
    notation: "compact",
    maximumFractionDigits: 1,
  });
  return charts.flatMap(({ title, bars }, k) => {
    const columns = bars.map(({ rows, count, isSimulated }) =>
      element(
        "div",
        { class: rows === rowsInUse && "in-use" },
        element("span", {}, count),
        element("i", {
          class: isSimulated && "simulated",
          style: `height:${(tallest * count) / most}em`,
        }),
        element("small", {}, short.format(rows)),
      ),
    );
    const hasNote = k === 0 && bars.some(({ isSimulated }) => isSimulated);
    const note = hasNote ? element("small", {}, "hollow: simulated") : null;
    const spoken = bars.map(({ rows, count }) => `${count} at ${rows} rows`).join(", ");
    return [
      element("h3", {}, element("span", {}, `${title}, by rows`), note),
      element("div", { class: "bars", role: "img", "aria-label": `${title}: ${spoken}` }, columns),
    ];
  });
}
