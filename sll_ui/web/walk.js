// @ts-check
// Moving through a trace as a debugger does: over one variable's own steps, and into another's search.

/**
 * @typedef {object} WalkStop
 * @property {number} index Of the trace's step at which it stands.
 * @property {number} variable Whose search it belongs to.
 * @property {number} phase The algorithm, or BLANKET, or FINAL_DAG.
 * @property {number} [other] Whose search it asks. That one runs the phases before this stop's.
 */
/** @typedef {{stops: WalkStop[], at: number, stop: WalkStop}} WalkLevel */

const BLANKET = 5;
const FINAL_DAG = 6;
/** @type {Record<number, string>} */
const PHASES = {
  1: "1 Find candidates",
  2: "2 Ask each one back",
  3: "3 Find spouses",
  4: "4 Ask the others",
  [BLANKET]: "The blanket",
  [FINAL_DAG]: "The final DAG",
};

class Walk {
  /** @param {TraceSteps} steps @param {any} data @param {Modes} modes */
  constructor(steps, { isWhole, finalDag, marks }, modes) {
    this.steps = steps;
    this.modes = modes;
    /** @type {boolean} */
    this.isWhole = isWhole;
    /** @type {Set<number>} */
    this.changes = new Set(marks);
    /** @type {Map<string, WalkStop[]>} */
    this.searches = new Map();
    const roots = steps.spans.filter(({ parent }) => parent === null);
    this.targets = roots.map(({ target }) => target);
    this.top = this.targets.flatMap((target) => this.stopsOf(target, BLANKET));
    if (isWhole && finalDag)
      this.top.push({ index: steps.count, variable: this.targets.at(-1) ?? 0, phase: FINAL_DAG });
    /** The position among the targets' stops, and then within each search that was stepped into. */
    this.trail = [0];
    /** Presses past the end of a trace that is not whole yet. */
    this.overrun = 0;
  }

  /** A variable's own stops. A run that was reused is walked like any other. @param {number} variable @param {number} lastPhase */
  stopsOf(variable, lastPhase) {
    const key = `${variable} ${lastPhase}`;
    const stops = this.searches.get(key) ?? [];
    if (this.searches.has(key)) return stops;
    for (let phase = 1; phase <= lastPhase; phase++) {
      const run = this.steps.runOf(phase === BLANKET ? 0 : phase, variable);
      if (!run) continue;
      for (const [index, other] of run.asks) stops.push({ index, variable, phase, other });
      const own = phase === BLANKET ? Number(this.isWhole) : run.calls;
      for (let index = run.stop - own; index < run.stop; index++)
        stops.push({ index, variable, phase });
    }
    this.searches.set(key, stops);
    return stops;
  }

  /** @param {WalkStop} stop */
  searchOf({ other, phase }) {
    return other === undefined ? [] : this.stopsOf(other, phase - 1);
  }

  /** Empty if the trail leads nowhere. @returns {WalkLevel[]} */
  levelsOf(trail = this.trail) {
    /** @type {WalkLevel[]} */
    const levels = [];
    for (const at of trail) {
      const stops = levels.length ? this.searchOf(levels[levels.length - 1].stop) : this.top;
      if (!stops[at]) return [];
      levels.push({ stops, at, stop: stops[at] });
    }
    return levels;
  }

  get level() {
    return this.levelsOf()[this.trail.length - 1];
  }

  get stop() {
    return this.level.stop;
  }

  /** The stop whose question started the search that the walk is in. @returns {WalkStop | undefined} */
  get asker() {
    return this.levelsOf().at(-2)?.stop;
  }

  get lastIndex() {
    return this.top[this.top.length - 1].index;
  }

  get isAtEnd() {
    return this.isWhole && this.stop === this.top.at(-1);
  }

  /** The trail to a step, through the searches that first needed it. @param {number} wanted */
  trailTo(wanted) {
    const index = this.pastReuses(Math.max(0, wanted), 1);
    if (index >= this.steps.count) return [this.top.length - 1];
    const chain = [this.steps.spanOf(index)];
    while (chain[0].parent !== null) chain.unshift(this.steps.spans[chain[0].parent]);
    const trail = [];
    let stops = this.top;
    for (const [k, { target, algorithm }] of chain.entries()) {
      const inner = chain[k + 1]?.target;
      if (inner === target) continue;
      const at = stops.findIndex(
        (stop) =>
          stop.variable === target &&
          stop.phase === (algorithm || BLANKET) &&
          (inner === undefined ? stop.index === index : stop.other === inner),
      );
      trail.push(at);
      stops = this.searchOf(stops[at]);
    }
    return trail;
  }

  /** @param {number} index @param {number} direction */
  pastReuses(index, direction) {
    let at = index;
    while (at >= 0 && at < this.steps.count && this.steps.isReuse(at)) at += direction;
    return at;
  }

  /** @param {number[]} trail */
  follow(trail) {
    this.trail = trail;
    this.overrun = 0;
  }

  /** @param {WalkStop} stop */
  callNumberOf({ index }) {
    return this.steps.callsUpTo[Math.min(index, this.steps.count - 1)];
  }

  /** The trail as text for a link, or none if the number of the call leads here. */
  get path() {
    const { index } = this.stop;
    const isPlain = index < this.steps.count && this.steps.isCall(index);
    return isPlain && String(this.trailTo(index)) === String(this.trail)
      ? ""
      : this.trail.join(".");
  }

  /** A path counts only if it leads to the same call as the index. @param {number} index @param {string} path */
  open(index, path) {
    this.follow(this.trailTo(index));
    const trail = path ? path.split(".").map(Number) : [];
    const found = this.levelsOf(trail).at(-1)?.stop;
    if (found && this.callNumberOf(found) === this.callNumberOf({ ...found, index }))
      this.follow(trail);
  }

  /** @param {number} by 1 or −1, or without bound for the walk's first and last steps. */
  move(by) {
    if (by > 0 && !this.isWhole && (by === Infinity || this.stop === this.top.at(-1))) {
      this.overrun += by;
    } else if (!Number.isFinite(by)) this.follow([by < 0 ? 0 : this.top.length - 1]);
    else if (this.overrun) this.overrun = Number.isFinite(this.overrun) ? this.overrun - 1 : 0;
    else if (this.modes.every) this.seek(this.pastReuses(this.stop.index + by, by));
    else if (this.level.stops[this.level.at + by]) this.seek(this.level.at + by);
    else this.stepOut();
  }

  /** Goes on from where the walk on the trace's first run stood. @param {Walk} earlier */
  resume({ trail, overrun }) {
    this.follow(trail);
    if (overrun === Infinity) this.move(overrun);
    else for (let left = overrun; left > 0; left--) this.move(1);
  }

  stepInto() {
    if (!this.searchOf(this.stop).length) return false;
    this.follow([...this.trail, 0]);
    return true;
  }

  stepOut() {
    if (this.trail.length === 1) return false;
    this.follow(this.trail.slice(0, -1));
    return true;
  }

  /** What the scrub bar spans: the whole trace, or the search that the walk is in. @returns {Track} */
  get track() {
    if (this.modes.every)
      return {
        key: "every",
        at: this.stop.index,
        count: this.lastIndex + 1,
        marks: () => [...this.changes],
      };
    const { stops, at } = this.level;
    const isChange = (/** @type {WalkStop} */ { index, phase, other }) =>
      this.changes.has(index) && !(phase === 3 && other !== undefined);
    const marks = () => stops.flatMap((stop, k) => (isChange(stop) ? [k] : []));
    return { key: String(this.trail.slice(0, -1)), at, count: stops.length, marks };
  }

  /** @param {number} at On the track. */
  seek(at) {
    this.follow(this.modes.every ? this.trailTo(at) : [...this.trail.slice(0, -1), at]);
  }

  /** The stops at these distances. @param {number[]} offsets @returns {{index: number, variable: number}[]} */
  around(offsets) {
    const { stops, at, stop } = this.level;
    const found = offsets.flatMap((k) => {
      if (!this.modes.every || !k) return stops[at + k] ?? [];
      const span = this.steps.spanOf(stop.index + k);
      return span ? { index: stop.index + k, variable: span.target } : [];
    });
    return [...found, ...this.searchOf(stop).slice(0, 1)];
  }

  /** The phases of each search on the trail. @returns {OutlineRow[]} */
  outline(depth = 0, indent = 0) {
    const levels = this.levelsOf();
    const { stops, stop } = levels[depth];
    const variables = depth ? [stop.variable] : this.targets;
    const hasHeading = depth > 0 || variables.length > 1;
    /** @param {string} label @param {(each: WalkStop) => boolean} belongs @param {number} more @returns {OutlineRow} */
    const row = (label, belongs, more) => {
      const first = stops.findIndex(belongs);
      const go = () => this.follow([...this.trail.slice(0, depth), first]);
      return {
        label,
        indent: indent + more,
        isOpen: belongs(stop),
        go: first < 0 ? undefined : go,
      };
    };
    const lastPhase = depth ? levels[depth - 1].stop.phase - 1 : BLANKET;
    /** @type {OutlineRow[]} */
    const rows = [];
    for (const variable of variables) {
      const isOwn = (/** @type {WalkStop} */ each) => each.variable === variable;
      if (hasHeading) rows.push(row(`${this.steps.names[variable]}'s search`, isOwn, 0));
      for (let phase = 1; phase <= lastPhase && isOwn(stop); phase++) {
        const isIn = (/** @type {WalkStop} */ each) => isOwn(each) && each.phase === phase;
        const isInner = isIn(stop) && depth + 1 < levels.length;
        const size = this.isWhole || phase === 1 ? stops.filter(isIn).length : "…";
        const own = row(PHASES[phase], isIn, hasHeading ? 1 : 0);
        rows.push({
          ...own,
          badge: phase < BLANKET ? size : "",
          isCurrent: isIn(stop) && !isInner,
        });
        if (isInner) rows.push(...this.outline(depth + 1, own.indent + 1));
      }
    }
    const last = row(PHASES[FINAL_DAG], ({ phase }) => phase === FINAL_DAG, 0);
    return last.go ? [...rows, { ...last, isCurrent: last.isOpen }] : rows;
  }
}
