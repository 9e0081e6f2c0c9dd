// @ts-check
// The building of a whole network as a film. sll_ui/player/build_film.py writes its steps, each
// with the edges that it sets for good and those that it only shows.

/** @typedef {[NodeId, NodeId, boolean, string]} PackedEdge An empty role takes the edge away. */
/**
 * @typedef {object} BuildFilmData
 * @property {GraphScene} scene
 * @property {string} algorithm
 * @property {{sentence: string, lines: number[], sets: PackedEdge[], shows: PackedEdge[], notable: boolean}[]} steps
 * @property {{id: number, parent: null, label: string, badge: string | number, start: number, stop: number}[]} outline
 * @property {{start: number, scores: number[]} | null} curve
 */

class BuildFilm {
  /** @param {BuildFilmData} data */
  constructor(data) {
    this.data = data;
    this.count = data.steps.length;
    this.outline = data.outline;
    this.curve = data.curve;
    this.marks = data.steps.flatMap((step, i) => (step.notable ? [i] : []));
  }

  /** @param {number} i */
  rowAt(i) {
    return this.outline.findLast((row) => row.start <= i && i < row.stop)?.id ?? 0;
  }

  /** @param {number} i */
  frame(i) {
    const step = this.data.steps[i];
    /** @type {Map<string, SceneEdge>} */
    const edges = new Map();
    for (const [from, to, directed, role] of [
      ...this.data.steps.slice(0, i + 1).flatMap(({ sets }) => sets),
      ...step.shows,
    ]) {
      const ends = JSON.stringify([from, to].sort());
      if (role) edges.set(ends, { from, to, directed, role });
      else edges.delete(ends);
    }
    // Choosing the step's nodes keeps them in sight in a large graph.
    const chosen = [...new Set(step.shows.flatMap((edge) => [edge[0], edge[1]]))];
    const scene = { ...this.data.scene, edges: [...edges.values()], chosen };
    return {
      scene,
      algorithm: this.data.algorithm,
      lines: step.lines,
      sets: [],
      sentence: step.sentence,
      counter: `Step ${i + 1} of ${this.count}`,
    };
  }
}
