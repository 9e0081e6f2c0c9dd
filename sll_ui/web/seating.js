// @ts-check
// Seats on a ring around a target. A variable keeps its seat for as long as it is shown, and gets
// it back if it can.

/** @typedef {{x: number, y: number}} Seat */
/** @typedef {{places: Seat[], width: number, seats: Map<string, Map<string, number>>}} Seating `seats` is by a step's key. */

const FEWEST_SEATS = 5;

/** @param {{key: string, target: string, around: string[], arcs?: NamedArc[]}[]} steps All around one target. @param {(name: string) => number} widthOf @returns {Seating} */
function seatAround(steps, widthOf) {
  const size = steps.reduce((most, step) => Math.max(most, step.around.length), FEWEST_SEATS);
  const links = Array.from({ length: size }, () => new Float64Array(size));
  const [lastSeats, seats] = [new Map(), new Map()];
  let [width, seated] = [widthOf(steps[0].target), new Map()];
  for (const step of steps) {
    seated = new Map([...seated].filter(([name]) => step.around.includes(name)));
    for (const name of step.around.filter((name) => !seated.has(name))) {
      const taken = new Set([undefined, ...seated.values()]);
      seated.set(
        name,
        [lastSeats.get(name), ...links.keys()].find((seat) => !taken.has(seat)),
      );
      lastSeats.set(name, seated.get(name));
      width = Math.max(width, widthOf(name));
    }
    seats.set(step.key, seated);
    for (const arc of step.arcs ?? []) {
      const [a, b] = arc.map((name) => seated.get(name));
      if (!arc.includes(step.target)) links[b][a] = ++links[a][b];
    }
  }
  return { seats, width, places: withShortLinks(seatsOnEllipse(size, width), links) };
}

/** So far apart that boxes of this width cannot touch. @param {number} count @param {number} width */
function seatsOnEllipse(count, width) {
  const apart = (/** @type {Seat} */ a, /** @type {Seat} */ b) =>
    Math.max(Math.abs(a.x - b.x) / (width + 26), Math.abs(a.y - b.y) / (NODE_HEIGHT + 22));
  for (let radius = Math.max(125, width + 56); ; radius *= 1.05) {
    const outline = Array.from({ length: 721 }, (_, k) => {
      const angle = Math.PI * (k / 360 - 0.83);
      return { x: radius * Math.cos(angle), y: 0.74 * radius * Math.sin(angle) };
    });
    // A crowded ring is spaced by the boxes' shape; a roomy one evenly.
    const lengths = [0];
    for (let k = 0; k < 720; k++)
      lengths.push(lengths[k] + (count > 7 ? apart(outline[k + 1], outline[k]) : 1));
    const places = Array.from(
      { length: count },
      (_, k) => outline[lengths.findIndex((far) => far >= (k * lengths[720]) / count)],
    );
    if (places.every((place, k) => apart(place, places[(k + 1) % count]) >= 1)) return places;
  }
}

/**
 * The places, swapped until no swap shortens the edges.
 * @param {Seat[]} places @param {Float64Array[]} links How often two seats have an edge.
 */
function withShortLinks(places, links) {
  const dealt = [...places];
  const length = (/** @type {number} */ seat) =>
    links[seat].reduce(
      (sum, count, other) =>
        sum +
        Math.sqrt(count) *
          Math.hypot(dealt[seat].x - dealt[other].x, dealt[seat].y - dealt[other].y),
      0,
    );
  for (let improved = true; improved; ) {
    improved = false;
    for (let a = 0; a < links.length; a++) {
      for (let b = 0; b < a; b++) {
        const before = length(a) + length(b);
        [dealt[a], dealt[b]] = [dealt[b], dealt[a]];
        if (length(a) + length(b) < before - 1) improved = true;
        else [dealt[a], dealt[b]] = [dealt[b], dealt[a]];
      }
    }
  }
  return dealt;
}
