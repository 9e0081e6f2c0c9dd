// @ts-check
// Compare's graphs, with the differences listed beside them. Choosing one needs no Python.

/**
 * @typedef {object} ComparisonFields
 * @property {Record<string, string>} headings
 * @property {boolean} areErrors Whether the differences are from the true graph.
 * @property {Difference[]} differences Those in view.
 * @property {number} total
 * @property {string[]} chosen
 * @property {string[]} elsewhere The variables that are not in view.
 * @property {boolean} hasWalked
 * @property {boolean} canStep
 * @property {number} rows
 * @property {GrowthChart[]} growth
 */
/** @typedef {PanesData & ComparisonFields} ComparisonData Not `clickable` in an offline page. */

/** @type {Map<string, {x: number, y: number}>} Where nodes were dragged, in any of the views. */
const DRAGGED_IN_COMPARE = new Map();

class Comparison {
  /** @param {HTMLElement} root @param {ComparisonData} data @param {Host} host */
  constructor(root, data, host) {
    this.data = data;
    this.host = host;
    this.chosen = data.chosen;
    /** @type {string[][]} Choices that Python has yet to send back. */
    this.unconfirmed = [];
    /** @type {Map<Difference, HTMLElement>} */
    this.rows = new Map();
    /** @type {Difference | undefined} Both sides may make one error, and each has its row. */
    this.clicked = undefined;
    this.shown = "";
    this.walking = element("div", { class: "walking" });
    this.list = element("div", { class: "difference-list" });
    this.story = element("div", {
      class: "difference-story",
      "data-testid": "story",
      tabindex: 0,
      role: "region",
      "aria-label": "The chosen difference",
      "aria-live": "polite",
    });
    this.growth = element("div", { class: "growth" });
    const graphs = element("div");
    root.replaceChildren(
      element(
        "div",
        { class: "comparison" },
        graphs,
        element("div", { class: "beside" }, this.walking, this.list, this.story, this.growth),
      ),
    );
    this.panes = new Panes(
      graphs,
      { ...data, clickable: true },
      { send: (_, names) => this.pick(/** @type {string[]} */ (names)) },
    );
    for (const view of this.panes.views) view.dragged = DRAGGED_IN_COMPARE;
    this.update(data);
  }

  /** @param {ComparisonData} data */
  accepts(data) {
    return data.kind === this.data.kind && data.scenes.length === this.data.scenes.length;
  }

  get theme() {
    return this.panes.views[0].theme;
  }

  /** @param {ComparisonData} data */
  update(data) {
    // An answer to an earlier click must not undo a later one.
    const answered = this.unconfirmed.findIndex((ends) => sameEnds(ends, data.chosen));
    if (answered >= 0) this.unconfirmed.splice(0, answered + 1);
    else if (!sameEnds(data.chosen, this.data.chosen)) this.chosen = data.chosen;
    // Another pair of methods has other differences, and the weightiest are at the top.
    if (JSON.stringify(data.headings) !== JSON.stringify(this.data.headings))
      this.list.scrollTop = 0;
    this.data = data;
    this.showGraphs();
    // Rebuilding what has not changed would lose the keyboard's focus and the scroll position.
    const shown = JSON.stringify([
      data.differences,
      data.headings,
      data.elsewhere,
      data.hasWalked,
      this.theme,
    ]);
    if (shown !== this.shown) {
      this.showList();
      this.walking.replaceChildren(...this.walkingControls());
    }
    this.shown = shown;
    const chart = JSON.stringify([data.growth, data.rows]);
    if (chart !== this.growth.dataset.chart)
      this.growth.replaceChildren(...growthCharts(data.growth, data.rows));
    this.growth.dataset.chart = chart;
    this.showStory();
  }

  get difference() {
    const chosen = [...this.rows.keys()].filter(({ ends }) => sameEnds(ends, this.chosen));
    return chosen.find((each) => each === this.clicked) ?? chosen[0];
  }

  showGraphs() {
    const differs = this.data.differences.some(({ ends }) => sameEnds(ends, this.chosen));
    const chosen = this.data.scenes[0].nodes
      .filter(({ name }) => differs && this.chosen.includes(name))
      .map(({ id }) => id);
    this.panes.update({
      ...this.data,
      scenes: this.data.scenes.map((scene) => ({ ...scene, chosen })),
    });
  }

  showList() {
    const { differences, headings, total, areErrors } = this.data;
    const { rows, sections } = differenceList(differences, headings, this.theme, (each) => {
      this.clicked = each;
      this.choose(each.ends);
      this.showStory();
    });
    const kind = areErrors ? "errors" : "differences";
    const hint = differences.length
      ? "Click a row, or its edge, for the story."
      : total
        ? `No ${kind} in this part.`
        : `No ${kind}.`;
    this.rows = rows;
    this.told = undefined;
    this.list.replaceChildren(...sections, element("p", { class: "hint" }, hint));
  }

  showStory() {
    const { difference } = this;
    for (const [each, row] of this.rows) row.ariaCurrent = each === difference ? "true" : null;
    this.story.hidden = !difference;
    this.growth.hidden = Boolean(difference) || !this.data.growth.length;
    if (difference && difference !== this.told) {
      this.story.replaceChildren(
        ...differenceStory(
          difference,
          this.theme,
          () => this.choose([]),
          (fact) => this.linkOf(fact),
        ),
      );
      this.story.scrollTop = 0;
      this.scrollTo(/** @type {HTMLElement} */ (this.rows.get(difference)));
    }
    /** @type {Difference | undefined} */
    this.told = difference;
  }

  /** @param {Fact} fact */
  linkOf({ about, side, step, dropped }) {
    if (!this.data.clickable) return null;
    if (dropped && this.data.canStep) {
      return button(
        "See why →",
        `Step through the call in which ${dropped[0]} drops ${dropped[1]}`,
        () => this.host.send("step", dropped),
        { class: "watch" },
      );
    }
    const watch = () => this.host.send("watch", { ends: this.chosen, at: [side, step] });
    return step === null
      ? null
      : button("Watch it →", `See this moment in the building of ${about}`, watch, {
          class: "watch",
        });
  }

  /** Within the list alone: the page stays where it is. @param {HTMLElement} row */
  scrollTo(row) {
    const least = row.offsetTop + row.offsetHeight - this.list.clientHeight;
    this.list.scrollTop = Math.min(Math.max(this.list.scrollTop, least), row.offsetTop);
  }

  walkingControls() {
    const { differences, total, elsewhere, hasWalked, clickable, scenes, areErrors } = this.data;
    const count = element(
      "small",
      {},
      `${differences.length} of ${total} ${areErrors ? "errors" : "differences"}, among ${scenes[0].nodes.length} of ${scenes[0].nodes.length + elsewhere.length} variables`,
    );
    if (!clickable || !(elsewhere.length || hasWalked))
      return differences.length < total ? [count] : [];
    const add = () => elsewhere.includes(search.value) && this.host.send("walk", [search.value]);
    const search = element("input", {
      type: "search",
      list: "elsewhere",
      placeholder: "Add a variable",
      "aria-label": "Add a variable",
      onchange: add,
    });
    return [
      count,
      button("Walk outward", "Show a few more variables", () => this.host.send("outward", true), {
        disabled: !elsewhere.length,
      }),
      button("Reset", "Go back to the targets", () => this.host.send("back", true), {
        disabled: !hasWalked,
      }),
      search,
      element(
        "datalist",
        { id: "elsewhere" },
        elsewhere.map((value) => element("option", { value })),
      ),
    ];
  }

  /** @param {string[]} names A clicked node, or the ends of a clicked edge. */
  pick(names) {
    const node = this.data.scenes[0].nodes.find(
      ({ name }) => names.length === 1 && name === names[0],
    );
    if (node?.mark && this.data.clickable) return this.host.send("walk", names);
    const touching = this.data.differences.find(({ ends }) =>
      names.every((name) => ends.includes(name)),
    );
    this.choose(touching?.ends ?? []);
  }

  /** @param {string[]} ends */
  choose(ends) {
    if (sameEnds(ends, this.chosen)) return;
    this.chosen = ends;
    this.unconfirmed.push(ends);
    this.showGraphs();
    this.showStory();
    this.host.send("choose", ends);
  }

  destroy() {
    this.panes.destroy();
  }
}
