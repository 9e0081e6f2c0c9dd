// @ts-check
// The one way to ask Python for something without running the screen again. courier.js carries the
// open requests there and the replies back. An offline page has no courier.

const RETRY_MILLISECONDS = 2500;

const requests = {
  /** @type {((asked: object) => void) | undefined} Set by the courier. */
  carry: undefined,
  /** @type {Record<string, {topic: string, body: unknown}>} By ticket. */
  open: {},
  /** @type {Map<string, (reply: any) => void>} */
  awaited: new Map(),
  retry: 0,

  /** @param {string} topic @param {unknown} body @returns {Promise<any>} */
  ask(topic, body) {
    const ticket = String(Math.random());
    this.open[ticket] = { topic, body };
    this.post();
    return new Promise((resolve) => this.awaited.set(ticket, resolve));
  },

  // Again and again while one is open, since a page switch or a lost connection drops them.
  post() {
    clearTimeout(this.retry);
    if (!Object.keys(this.open).length) return;
    this.carry?.({ requests: { ...this.open }, time: Date.now() });
    this.retry = setTimeout(() => this.post(), RETRY_MILLISECONDS);
  },

  /** @param {Record<string, unknown>} replies By ticket. */
  deliver(replies) {
    for (const [ticket, reply] of Object.entries(replies)) {
      delete this.open[ticket];
      this.awaited.get(ticket)?.(reply);
      this.awaited.delete(ticket);
    }
  },
};
