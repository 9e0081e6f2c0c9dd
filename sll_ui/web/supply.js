// @ts-check
// What a trace's player gets from Python as it needs it: steps, evidence and questions. A hand-out
// or a lesson brings all of them along.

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
    this.onDelivery = onDelivery;
    this.isWaiting = false;
  }

  /** @param {string} basis @param {number} origin @returns {QuizQuestion[] | undefined} */
  deck(basis, origin) {
    return this.isLive ? this.decks[`${basis} ${origin}`] : (this.decks[basis] ?? []);
  }

  /** Asks for what is missing at this step, and soon after it. @param {number} index @param {[string, number]} [deck] */
  need(index, deck) {
    if (!this.isLive || this.isWaiting) return;
    const { steps, count, data } = this.currentFilm();
    const ahead = (/** @type {number[]} */ offsets) =>
      offsets.map((k) => index + k).filter((i) => i >= 0 && i < count);
    const asked = (deck && this.deck(...deck))?.map(({ step }) => step) ?? [];
    const soon = [...ahead([...CHAPTERS_AHEAD, -1]), ...asked];
    const targets = new Set(soon.map((i) => steps.spanOf(i).target));
    const lacking = ahead([...Array(STEPS_AHEAD).keys(), -1]).filter(
      (i) => steps.isCall(i) && !(i in this.evidence),
    );
    const wish = {
      chapters: [...targets].filter((target) => !steps.chapters.has(target)),
      // In batches, so that a step seldom costs a trip.
      steps: !deck && lacking.some((i) => i < index + STEPS_AHEAD / 3) ? lacking : [],
      deck: deck && data.isWhole && !this.deck(...deck) ? deck : null,
    };
    if (!wish.chapters.length && !wish.steps.length && !wish.deck) return;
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
    if (delivery.count === film.count) film.steps.add(delivery.chapters);
    Object.assign(this.evidence, delivery.evidence);
    Object.assign(this.decks, delivery.decks);
    this.onDelivery();
  }

  destroy() {
    this.onDelivery = () => {};
  }
}
