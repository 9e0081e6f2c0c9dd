// @ts-check
// What a trace's player gets from Python as it needs it: steps, evidence, questions and the final
// DAG. A hand-out brings all of them along.

/** @typedef {{step: number, parts: Finding[]}} QuizQuestion */

const STEPS_AHEAD = 12;
const CHAPTERS_AHEAD = [0, 1, 30, 90, 250];

class Supply {
  /** @param {any} data @param {() => TraceFilm} currentFilm @param {() => void} onDelivery */
  constructor(data, currentFilm, onDelivery) {
    this.id = data.id;
    this.isLive = Boolean(data.isLive);
    this.currentFilm = currentFilm;
    /** @type {Record<number, Finding[] | string>} By step. Text says why there is none. */
    this.evidence = { ...data.evidence };
    /** @type {Record<string, QuizQuestion[]>} */
    this.decks = { ...data.decks };
    /** @type {Record<string, FinalDag> | string | undefined} By method. Text says why there are none. */
    this.dags = data.dags;
    this.isBuilding = false;
    this.onDelivery = onDelivery;
    this.isWaiting = false;
  }

  /** @param {string} basis @param {number} origin @returns {QuizQuestion[] | undefined} */
  deck(basis, origin) {
    return this.isLive ? this.decks[`${basis} ${origin}`] : (this.decks[basis] ?? []);
  }

  /**
   * Asks for what is missing where the walk stands, and soon after.
   * @param {[string, number] | undefined} deck @param {boolean} wantsDags
   */
  need(deck, wantsDags) {
    if (!this.isLive || this.isWaiting) return;
    const { steps, walk } = this.currentFilm();
    const asked = (deck && this.deck(...deck))?.map(({ step }) => steps.spanOf(step).target) ?? [];
    const soon = walk.around([...CHAPTERS_AHEAD, -1]).map(({ variable }) => variable);
    const lacking = (/** @type {number} */ count) =>
      walk
        .around([...Array(count).keys(), -1])
        .map(({ index }) => index)
        .filter((i) => i < steps.count && steps.isCall(i) && !(i in this.evidence));
    const wish = {
      chapters: [...new Set([...soon, ...asked])].filter((target) => !steps.chapters.has(target)),
      // In batches, so that a step seldom costs a trip.
      steps: !deck && lacking(STEPS_AHEAD / 3).length ? lacking(STEPS_AHEAD) : [],
      deck: deck && walk.isWhole && !this.deck(...deck) ? deck : null,
      dags: wantsDags && !this.dags,
    };
    // Python stops the work that is no longer wished for, so it must hear that too.
    const hasNews = wish.chapters.length || wish.steps.length || wish.deck || this.isBuilding;
    this.isBuilding = wish.dags;
    if (!hasNews && !wish.dags) return;
    this.isWaiting = true;
    requests.ask("supply", { ...wish, id: this.id }).then((delivery) => this.receive(delivery));
  }

  /** @param {any} delivery Null if Python has gone on to another trace. */
  receive(delivery) {
    if (!delivery) {
      setTimeout(() => this.receive({}), RETRY_MILLISECONDS);
      return;
    }
    this.isWaiting = false;
    const film = this.currentFilm();
    if (delivery.count === film.steps.count) film.steps.add(delivery.chapters);
    Object.assign(this.evidence, delivery.evidence);
    Object.assign(this.decks, delivery.decks);
    this.dags ??= delivery.dags ?? undefined;
    this.onDelivery();
  }

  destroy() {
    this.onDelivery = () => {};
    const nothing = { chapters: [], steps: [], deck: null, dags: false, id: this.id };
    if (this.isBuilding) requests.ask("supply", nothing);
  }
}
