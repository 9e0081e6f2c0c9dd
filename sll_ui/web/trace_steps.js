// @ts-check
// The steps of a trace, which arrive a chapter at a time. sll_ui/player/trace_film.py packs them.

/** @typedef {{parent: number | null, algorithm: number, target: number, start: number, stop: number, calls: number, result: number[], asks: [number, number][]}} TraceSpan */
/** @typedef {{key: string, index: number, algorithm: number, target: string, fixed: string[], around: string[]}} AnyStep `around` is all that is drawn but the target. */
/** @typedef {AnyStep & {kind: "call", candidate: string, isFirst: boolean, before: string[], after: string[], left: string[], arcs: NamedArc[], score: number, exact: boolean}} CallStep */
/** @typedef {AnyStep & {kind: "ask", other: string, theirs: string[], before: string[], after: string[]}} AskStep The sets are H*, O and S* in Algorithms 2, 3 and 4. */
/** @typedef {AnyStep & {kind: "blanket", neighbors: string[], spouses: string[], removed: string[], missed: string[], arcs: NamedArc[], colliding: NamedArc[]}} BlanketStep */
/** @typedef {CallStep | AskStep | BlanketStep} TraceStep */

class TraceSteps {
  /** @param {{names: string[], spans: TraceSpan[], count: number}} head */
  constructor({ names, spans, count }) {
    this.names = names;
    this.spans = spans;
    this.count = count;
    this.runs = new Map(spans.map((span) => [`${span.algorithm} ${span.target}`, span]));
    /** @type {Map<number, any[]>} */
    this.packed = new Map();
    /** @type {Set<number>} The variables whose steps have arrived. */
    this.chapters = new Set();
    this.spanIds = new Uint32Array(count);
    for (const [id, { start, stop }] of spans.entries()) this.spanIds.fill(id, start, stop);
    this.callsUpTo = new Uint32Array(count);
    for (let i = 0, calls = 0; i < count; i++) this.callsUpTo[i] = calls += Number(this.isCall(i));
  }

  /** @param {Record<string, any[][]>} chapters */
  add(chapters) {
    for (const [target, steps] of Object.entries(chapters)) {
      this.chapters.add(Number(target));
      for (const [index, ...fields] of steps) this.packed.set(index, fields);
    }
  }

  /** @param {number} i */
  spanOf(i) {
    return this.spans[this.spanIds[i]];
  }

  /** Each is made once. @param {number} algorithm @param {number} variable */
  runOf(algorithm, variable) {
    return this.runs.get(`${algorithm} ${variable}`);
  }

  /** @param {number} algorithm @param {number} variable */
  resultOf(algorithm, variable) {
    return this.named(this.runOf(algorithm, variable)?.result ?? []);
  }

  /** @param {number} i */
  isReuse(i) {
    const { algorithm, stop, asks } = this.spanOf(i);
    if (algorithm === 0) return i < stop - 1;
    return !this.isCall(i) && (algorithm === 3 || !asks.some(([index]) => index === i));
  }

  /** A run's own calls are its last steps. @param {number} i */
  isCall(i) {
    const { stop, calls } = this.spanOf(i);
    return i >= stop - calls;
  }

  /** @param {number[]} ids */
  named(ids) {
    return ids.map((id) => this.names[id]);
  }

  /** @param {number[]} flat @returns {NamedArc[]} */
  pairs(flat) {
    const names = this.named(flat);
    return Array.from({ length: flat.length / 2 }, (_, k) => [names[2 * k], names[2 * k + 1]]);
  }

  /** O, after the call at `i` has taken its candidate. @param {number} i */
  waitingAfter(i) {
    const length = this.spanOf(i).stop - i - 1;
    return Array.from({ length }, (_, k) => this.names[this.packed.get(i + 1 + k)?.[1]]);
  }

  /** @param {WalkStop} stop @returns {TraceStep} */
  at({ index, variable, phase, other }) {
    const [, ...fields] = this.packed.get(index) ?? [];
    const [target, algorithm] = [this.names[variable], phase < BLANKET ? phase : 0];
    const fixed = algorithm > 2 ? this.resultOf(2, variable) : [];
    const common = { key: `${algorithm} ${index}`, index, algorithm, target, fixed };
    if (!algorithm) {
      const [neighbors, spouses, removed, missed] = fields
        .slice(0, 4)
        .map((ids) => this.named(ids));
      const [arcs, colliding] = fields.slice(4).map((flat) => this.pairs(flat));
      const around = [...new Set([...neighbors, ...spouses, ...removed, ...missed])];
      const sets = { neighbors, spouses, removed, missed };
      return { ...common, kind: "blanket", ...sets, arcs, colliding, around };
    }
    if (other !== undefined) {
      const [before, after] =
        algorithm === 3
          ? [index - 1, index].map((upTo) => this.gathered(variable, upTo))
          : fields.slice(1).map((ids) => this.named(ids));
      const asked = { other: this.names[other], theirs: this.resultOf(algorithm - 1, other) };
      const around = [...new Set([...fixed, ...(algorithm === 3 ? [] : before), asked.other])];
      return { ...common, kind: "ask", ...asked, before, after, around };
    }
    const { stop, calls } = this.spanOf(index);
    const [candidate, after] = [this.names[fields[0]], this.named(fields[1])];
    const isFirst = index === stop - calls;
    const before = isFirst ? [] : this.named(this.packed.get(index - 1)?.[2]);
    const sets = { before, after, left: before.filter((name) => !after.includes(name)) };
    const network = { arcs: this.pairs(fields[2]), score: fields[3], exact: Boolean(fields[4]) };
    const around = [...fixed, ...before, candidate];
    return { ...common, kind: "call", candidate, isFirst, ...sets, ...network, around };
  }

  /** Algorithm 3's O, from the answers that are in by this step. @param {number} variable @param {number} upTo */
  gathered(variable, upTo) {
    const known = [this.names[variable], ...this.resultOf(2, variable)];
    const answers = (this.runOf(3, variable)?.asks ?? [])
      .filter(([index]) => index <= upTo)
      .flatMap(([, neighbor]) => this.resultOf(2, neighbor));
    return [...new Set(answers)].filter((name) => !known.includes(name));
  }
}
