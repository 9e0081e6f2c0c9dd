// @ts-check
// Steps through a film in the browser: outline, graph, evidence, pseudocode, sentence and controls.

/**
 * @typedef {object} Frame
 * @property {GraphScene} scene
 * @property {number | string} algorithm
 * @property {number[]} lines
 * @property {ShownSet[]} sets
 * @property {string} sentence
 * @property {string} counter
 * @property {string} [warning]
 * @property {TraceStep} [step]
 */
/** @typedef {{key: string, at: number, count: number, marks: () => number[]}} Track What the scrub bar spans. Its marks change something. */
/** @typedef {{predict: number, truth: boolean, choose: boolean, every: boolean, method: string}} Modes `predict` is the call that the round was dealt from, or 0. */

/** @type {Record<string, number>} */
const PLAY_MILLISECONDS = { "1×": 1400, "3×": 450, "10×": 120 };
const PAUSE_MILLISECONDS = 350;

class Player {
  /** @param {HTMLElement} root @param {any} data @param {Host} host */
  constructor(root, data, host) {
    this.data = data;
    this.host = host;
    /** @type {Modes} */
    this.modes = { predict: 0, truth: false, choose: false, every: false, method: "sll+c" };
    Object.assign(this.modes, data.modes);
    this.modes.truth &&= Boolean(data.truth);
    this.trace = data.kind === "trace" ? new TraceFilm(data, this.modes) : undefined;
    this.trace?.walk.open(data.start ?? 0, data.path ?? "");
    this.build = this.trace ? undefined : new BuildFilm(data);
    /** The step of a build. A trace's walk knows its own. */
    this.built = this.clamp(data.start ?? 0);
    this.isDagAskedFor = false;
    this.supply = new Supply(
      data,
      () => /** @type {TraceFilm} */ (this.trace),
      () => this.repaint(),
    );
    /** @type {Quiz | undefined} */
    this.quiz = undefined;
    this.quizFrom = this.index;
    /** @type {Record<string, number | undefined>} */
    this.timers = {};
    this.isPaintDue = false;
    this.graph = new GraphView();
    this.view = new PlayerView(root, this);
    this.ending = new AbortController();
    listenForKeys(this.view.root, this.keys(root), this.ending.signal);
    if (data.fills) fillWindow(root, this.ending.signal);
    this.paint();
  }

  /** @param {any} data */
  accepts(data) {
    return data.id === this.data.id && data.kind === this.data.kind;
  }

  /** The theme has changed, or the whole trace has come in place of its first run. @param {any} data */
  update(data) {
    if (this.trace && data.isWhole !== this.data.isWhole) {
      this.data = data;
      const earlier = this.trace.walk;
      this.trace = new TraceFilm(data, this.modes);
      this.trace.walk.resume(earlier);
      this.arrive();
    }
    this.view.forget();
    this.paint();
  }

  /** @param {HTMLElement} root */
  keys(root) {
    const mode = (/** @type {string} */ name) => () => this.view.press(name);
    return {
      ArrowRight: () => this.move(1),
      ArrowLeft: () => this.move(-1),
      ArrowUp: () => this.view.moveInOutline(-1) || this.stepOut(),
      ArrowDown: () => this.view.moveInOutline(1) || this.stepInto(),
      Home: () => this.move(-Infinity),
      End: () => this.move(Infinity),
      " ": () => this.togglePlay(),
      n: () => this.nextChange(),
      e: () => Boolean(this.trace) && !this.modes.predict && this.toggleMode("every"),
      1: () => this.answer(true),
      2: () => this.answer(false),
      ...{ p: mode("predict"), t: mode("truth"), v: mode("choose"), i: mode("inside") },
      f: () => toggleFullScreen(root),
    };
  }

  get basis() {
    return this.modes.truth ? "paths" : "data";
  }

  get walk() {
    return this.trace?.walk;
  }

  get index() {
    return this.walk?.stop.index ?? this.built;
  }

  /** @returns {Track} */
  get track() {
    const { count = 0, marks = [] } = this.build ?? {};
    return this.walk?.track ?? { key: "build", at: this.built, count, marks: () => marks };
  }

  get isAtEnd() {
    if (this.modes.predict) return !this.quiz?.question;
    return this.walk?.isAtEnd ?? this.built === this.track.count - 1;
  }

  get hasStep() {
    const { trace } = this;
    return !trace || (!trace.walk.overrun && trace.steps.chapters.has(trace.walk.stop.variable));
  }

  /** @param {number} step Of a build. */
  clamp(step) {
    return Math.max(0, Math.min(step, (this.build?.count ?? 1) - 1));
  }

  /** @param {number} by */
  move(by) {
    if (this.modes.predict) {
      this.quiz?.move(by);
      this.go(this.quiz?.question?.step ?? this.index);
    } else if (this.walk) {
      this.walk.move(by);
      this.arrive();
    } else this.go(this.built + by);
  }

  /** @param {number} index Of a step. */
  go(index) {
    this.walk?.follow(this.walk.trailTo(index));
    this.built = this.clamp(index);
    this.arrive();
  }

  /** @param {number} at On the track. */
  seek(at) {
    if (!this.walk) return this.go(at);
    this.walk.seek(at);
    this.arrive();
  }

  stepInto() {
    return !this.modes.predict && Boolean(this.walk?.stepInto()) && this.arrive();
  }

  stepOut() {
    return !this.modes.predict && Boolean(this.walk?.stepOut()) && this.arrive();
  }

  /** The position has moved at once and the paint follows, so a held key loses no step. */
  arrive() {
    if (this.walk?.stop.phase !== FINAL_DAG) this.isDagAskedFor = false;
    this.repaint();
    clearTimeout(this.timers.report);
    this.timers.report = setTimeout(
      () => this.walk?.overrun || this.send("place"),
      PAUSE_MILLISECONDS,
    );
  }

  /** With the position, so that no later report of it can interrupt what the event starts. @param {string} event */
  send(event, more = {}) {
    clearTimeout(this.timers.report);
    const place = {
      step: Math.min(this.index, (this.data.count ?? Infinity) - 1),
      path: this.walk?.path,
    };
    if (this.data.offers?.includes(event))
      this.host.send(event, { ...place, ...this.modes, ...more });
  }

  /** @param {"predict" | "truth" | "choose" | "every"} name */
  toggleMode(name) {
    const call = this.walk?.callNumberOf(this.walk.stop) ?? 0;
    if (name === "predict") this.deal(this.modes.predict ? 0 : call + 1);
    else {
      this.modes[name] = !this.modes[name];
      this.deal(this.modes.predict);
    }
  }

  /** @param {string} method */
  chooseMethod(method) {
    this.modes.method = method;
    this.arrive();
  }

  /** @param {boolean} isAsked */
  askForDag(isAsked) {
    this.isDagAskedFor = isAsked;
    this.repaint();
  }

  // It is begun a step early, where that is quick.
  get wantsDags() {
    if (!this.walk || this.modes.predict) return false;
    const isNear = this.walk.top.slice(-2).includes(this.walk.stop) && this.walk.isWhole;
    return this.isDagAskedFor || (isNear && this.data.finalDag === "unasked");
  }

  /** @param {number} origin */
  deal(origin) {
    this.modes.predict = origin;
    this.quiz = undefined;
    this.quizFrom = 0;
    if (this.timers.play) this.togglePlay();
    this.view.forget();
    this.arrive();
  }

  /** @param {boolean} stays */
  answer(stays) {
    if (!this.quiz?.isOpen) return false;
    this.quiz.answer(stays);
    this.repaint();
  }

  nextChange() {
    if (this.modes.predict) return false;
    const { at, count, marks } = this.track;
    if (at === count - 1) this.move(1);
    else this.seek(marks().find((mark) => mark > at) ?? count - 1);
  }

  togglePlay() {
    if (this.modes.predict && !this.timers.play) return this.move(1);
    const tick = () => {
      if (this.isAtEnd) return this.togglePlay();
      if (this.hasStep) this.move(1);
      this.timers.play = setTimeout(tick, PLAY_MILLISECONDS[this.view.speed.value]);
    };
    clearTimeout(this.timers.play);
    this.timers.play = this.timers.play ? undefined : setTimeout(tick, 0);
    this.view.playButton.textContent = this.timers.play ? "Pause" : "Play";
  }

  /** At once, so that vis-network draws in the very next frame; but only once for each frame. */
  repaint() {
    this.isPaintDue = true;
    if (this.timers.paint) return;
    this.timers.paint = requestAnimationFrame(() => {
      this.timers.paint = undefined;
      if (this.isPaintDue) this.repaint();
    });
    this.paint();
  }

  paint() {
    this.isPaintDue = false;
    const { predict } = this.modes;
    const deck = predict && !this.quiz ? this.supply.deck(this.basis, predict) : undefined;
    if (deck) {
      this.quiz = new Quiz(deck, this.basis, this.quizFrom);
      this.move(0);
    }
    if (this.trace) this.supply.need(predict ? [this.basis, predict] : undefined, this.wantsDags);
    if (predict && !this.quiz) this.view.showWait("Choosing the questions…");
    else if (!this.hasStep) this.view.showWait("This step is on its way…");
    else this.view.show(this.frame());
  }

  /** @returns {Frame} */
  frame() {
    const { trace, build, supply } = this;
    if (!trace) return /** @type {BuildFilm} */ (build).frame(this.built);
    const { stop, top } = trace.walk;
    if (stop.phase !== FINAL_DAG) return trace.frame(stop, Boolean(this.quiz?.isOpen));
    if (typeof supply.dags === "object") return trace.finalFrame(supply.dags);
    const offer = `The final DAG needs a search for each of the ${trace.steps.names.length.toLocaleString("en-US")} variables, which may take a while.`;
    const sentence = supply.dags ?? (this.wantsDags ? "Building the final DAG…" : offer);
    return { ...trace.frame(top[top.length - 2], false), sentence };
  }

  destroy() {
    this.ending.abort();
    for (const name of ["play", "report"]) clearTimeout(this.timers[name]);
    cancelAnimationFrame(this.timers.paint ?? 0);
    this.supply.destroy();
    this.view.destroy();
    this.graph.destroy();
  }
}
