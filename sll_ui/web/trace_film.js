// @ts-check
// A trace of Algorithms 1-4 as a film: each step's graph, sets, lines and sentence.

/** @typedef {[string, string, boolean, string]} RoleEdge From, to, whether directed, and its role. */
/** @typedef {Map<string, string>} Roles */
/** @typedef {{scene: GraphScene, more: string[], fewer: string[]}} FinalDag */

class TraceFilm {
  /** @param {any} data @param {Modes} modes */
  constructor(data, modes) {
    this.data = data;
    this.modes = modes;
    this.steps = new TraceSteps(data);
    this.steps.add(data.chapters);
    /** @type {Map<string, number>} */
    this.ids = new Map(this.steps.names.map((name, id) => [name, id]));
    this.trueArcs = this.steps.pairs(data.truth ?? []);
    /** @type {Map<string, Seating>} */
    this.seatings = new Map();
    this.walk = new Walk(this.steps, data, modes);
  }

  get counter() {
    const all = this.steps.callsUpTo[this.steps.count - 1];
    const { walk } = this;
    return `Call ${walk.overrun ? "…" : walk.callNumberOf(walk.stop)} of ${walk.isWhole ? all : "…"}`;
  }

  /** @param {WalkStop} stop @param {boolean} isHidden Whether a call's outcome is kept back. @returns {Frame} */
  frame(stop, isHidden) {
    const step = this.steps.at(stop);
    const frame =
      step.kind === "call"
        ? this.callFrame(step, isHidden)
        : step.kind === "ask"
          ? this.askFrame(step)
          : this.blanketFrame(step);
    return { ...frame, step, algorithm: step.algorithm, counter: this.counter };
  }

  /** Whose search the walk is in, and why. */
  get context() {
    const { asker, stop } = this.walk;
    const { names } = this.steps;
    if (!asker) return narratePhase(stop.phase, names[stop.variable]);
    const chain = this.walk.levelsOf().map((level) => marked(names[level.stop.variable]));
    const [t, v] = [names[asker.variable], names[stop.variable]];
    return `${chain.join(" › ")}: inside ${marked(v)}'s search, because ${marked(t)}'s asked “${askedText(asker.phase, t, v)}”`;
  }

  /** @param {string} name */
  node(name) {
    const id = this.ids.get(name) ?? -1;
    return { id, name, label: String(this.data.labels[id]) };
  }

  /** @param {Parameters<typeof seatAround>[0]} steps */
  seat(steps) {
    return seatAround(steps, (name) => nodeWidth(this.node(name).label));
  }

  /** @param {TraceStep} step */
  seatingOf({ target }) {
    const stops = this.walk.stopsOf(this.node(target).id, BLANKET);
    const seating =
      this.seatings.get(target) ?? this.seat(stops.map((stop) => this.steps.at(stop)));
    this.seatings.set(target, seating);
    return seating;
  }

  /**
   * @param {TraceStep} step @param {Roles} roles @param {RoleEdge[]} edges
   * @param {string} title @param {Record<string, string>} legend @returns {GraphScene}
   */
  scene(step, roles, edges, title, legend, showsTruth = this.modes.truth) {
    const { seats, places, width } = this.seatingOf(step);
    // A small true graph is shown whole beside the picture, which then takes its places from it.
    /** @type {GraphScene | undefined} */
    const whole = this.modes.truth ? (this.data.inset ?? undefined) : undefined;
    const nodes = [[step.target, "target"], ...roles].map(([name, role]) => {
      const seat = places[seats.get(step.key)?.get(name) ?? -1] ?? { x: 0, y: 0 };
      const { x, y } = whole?.nodes.find((node) => node.name === name) ?? seat;
      return {
        ...this.node(name),
        x,
        y,
        role,
        mark: showsTruth ? this.markOf(step, name, role) : undefined,
      };
    });
    const isShown = (/** @type {string} */ name) => name === step.target || roles.has(name);
    /** @type {RoleEdge[]} */
    const truth = showsTruth
      ? this.trueArcs
          .filter((arc) => arc.every(isShown))
          .map(([from, to]) => [from, to, true, "truth"])
      : [];
    const wrong =
      step.kind === "blanket"
        ? "in the true blanket"
        : step.algorithm < 3
          ? "a true neighbor"
          : "its true role";
    return {
      key: whole?.key ?? `around ${step.target}`,
      title,
      nodes,
      edges: [...truth, ...edges].map(([from, to, directed, role]) => ({
        from: this.node(from).id,
        to: this.node(to).id,
        directed,
        role,
      })),
      extent: whole?.nodes ?? places.map((place) => ({ ...place, width })),
      legend: { ...legend, note: nodes.some(({ mark }) => mark) ? `✓ right  ✗ not ${wrong}` : "" },
    };
  }

  /** @param {TraceStep} step @param {string} name @param {string} role */
  markOf({ target, kind, algorithm }, name, role) {
    const isAskedNeighbor = kind === "ask" && algorithm === 3;
    const claim = role === "candidate" ? memberRole(isAskedNeighbor ? 2 : algorithm) : role;
    if (claim !== "neighbor" && claim !== "spouse") return undefined;
    const isNeighbor = adjacentTo(target, this.trueArcs).includes(name);
    const isSpouse = !isNeighbor && sharedChildren(target, name, this.trueArcs).length > 0;
    const isRight =
      kind === "blanket" ? isNeighbor || isSpouse : claim === "neighbor" ? isNeighbor : isSpouse;
    return isRight ? "✓" : "✗";
  }

  /** @param {CallStep} step @param {boolean} isHidden */
  callFrame(step, isHidden) {
    const { algorithm, target, candidate, fixed, before, index } = step;
    const [member, after] = [memberRole(algorithm), isHidden ? before : step.after];
    const roles = new Map([
      ...withRole(fixed, "neighbor"),
      ...withRole(before, "dropped"),
      ...withRole(after, member),
    ]);
    roles.set(candidate, isHidden || after.includes(candidate) ? "candidate" : "rejected");
    const word = this.ids.has("v") ? "candidate" : "candidate v";
    const legend = {
      "node:candidate": isHidden ? word : `${word}, kept`,
      "node:rejected": `${word}, dropped`,
      [`node:${member}`]: `potential ${member}`,
      "node:dropped": "pushed out",
      undirected: isHidden ? "" : "no arrowhead: either way fits",
    };
    /** @type {RoleEdge[]} */
    const known = (algorithm === 1 ? before : fixed).map((name) => [target, name, false, "plain"]);
    const scene = isHidden
      ? this.scene(step, roles, known, "Z, before the search", legend, false)
      : this.scene(
          step,
          roles,
          markedArcs(step.arcs),
          `The best network on Z · score ${formatScore(step.score)}`,
          legend,
        );
    const chips = (/** @type {string[]} */ names) =>
      names.map((name) => ({ name, role: roles.get(name) ?? "target" }));
    const waiting = chipsOf(this.steps.waitingAfter(index), "plain");
    const chooses = this.modes.choose && !this.modes.predict && waiting.length > 0;
    /** @type {ShownSet[]} */
    const sets = [
      {
        symbol: `${SET_SYMBOLS[algorithm]}(${target})`,
        meaning: `${SET_MEANINGS[algorithm]}${isHidden ? " so far" : ""}`,
        members: chips(after),
      },
      { symbol: "Z", meaning: `the ${step.around.length + 1} variables in the graph` },
      { symbol: "O", meaning: "still to try", members: waiting, most: 3 },
    ];
    if (chooses)
      sets.splice(1, 2, {
        symbol: "O",
        meaning: "click the one to try next",
        members: waiting,
        choices: "next",
      });
    if (chooses && step.isFirst)
      sets[0] = {
        symbol: "v",
        meaning: `click one to try before ${candidate}`,
        members: waiting,
        choices: "first",
      };
    const warning =
      step.exact || isHidden
        ? ""
        : " Not exact: Z is too large for the exact search, so greedy search (GES) stood in.";
    return {
      scene,
      sets,
      lines: algorithm === 1 ? [6, 7] : [7, 8],
      warning,
      sentence: isHidden ? "" : narrateCall(step),
    };
  }

  /** @param {AskStep} step */
  askFrame(step) {
    const { algorithm, target, other, before, after, fixed } = step;
    const isKept = algorithm === 3 || after.includes(other);
    const roles = new Map([
      ...withRole(fixed, "neighbor"),
      ...withRole(algorithm === 3 ? [] : before, memberRole(algorithm)),
      [other, isKept ? "candidate" : "rejected"],
    ]);
    /** @type {RoleEdge[]} */
    const edges = (algorithm === 2 ? before : fixed).map((name) => [
      target,
      name,
      false,
      name !== other ? "plain" : isKept ? "current" : "refused",
    ]);
    const legend = {
      "node:neighbor": algorithm === 2 ? "potential neighbor" : "neighbor",
      "node:candidate": algorithm === 3 ? "asked" : "asked, and kept",
      "node:rejected": "asked, and not kept",
      "edge:current": "",
      "edge:refused": "",
      undirected: "",
    };
    const scene = this.scene(step, roles, edges, `${target}'s search asks ${other}'s`, legend);
    const sentence = narrateAsk(step);
    if (algorithm !== 3) {
      const sets = [resultSet(algorithm, target, after, " so far")];
      return { scene, sets, lines: before.length === after.length ? [3, 4] : [3, 4, 5], sentence };
    }
    const gathered = {
      symbol: "O",
      meaning: "to try as spouses, so far",
      members: chipsOf(after, "plain"),
    };
    return { scene, sets: [gathered], lines: [1, 2], sentence };
  }

  /** What the other's search found. @param {AskStep} step @returns {GraphScene} */
  answerScene({ key, algorithm, target, other, theirs }) {
    const { seats, places } = this.seat([{ key, target: other, around: theirs }]);
    const nodes = [other, ...theirs].map((name) => ({
      ...this.node(name),
      ...(places[seats.get(key)?.get(name) ?? -1] ?? { x: 0, y: 0 }),
      role: name === other ? "candidate" : name === target ? "target" : "plain",
    }));
    const role = algorithm === 4 ? "faded" : "plain";
    return {
      key: `answer ${key}`,
      title: `What ${other}'s search found`,
      nodes,
      edges: nodes.slice(1).map(({ id }) => ({ from: nodes[0].id, to: id, directed: false, role })),
    };
  }

  /** @param {Record<string, FinalDag>} dags @returns {Frame} */
  finalFrame(dags) {
    const { method, truth } = this.modes;
    const { scene } = dags[method];
    const ids = new Map(scene.nodes.map(({ name, id }) => [name, id]));
    const trueEdges = (truth ? this.trueArcs : []).map((arc) => {
      const [from, to] = arc.map((name) => ids.get(name) ?? "");
      return { from, to, directed: true, role: "truth" };
    });
    return {
      scene: { ...scene, edges: [...trueEdges, ...scene.edges] },
      algorithm: method,
      lines: this.data.code[method].lines.at(-1).slice(0, 1),
      sets: [],
      sentence: narrateFinalDag(dags[method]),
      counter: this.counter,
    };
  }

  /** @param {BlanketStep} step */
  blanketFrame(step) {
    const { target, neighbors, spouses, removed, arcs, colliding } = step;
    const missed = this.modes.truth ? step.missed : [];
    const roles = new Map([
      ...withRole(removed, "dropped"),
      ...withRole(missed, "missed"),
      ...withRole(neighbors, "neighbor"),
      ...withRole(spouses, "spouse"),
    ]);
    /** @type {RoleEdge[]} */
    const edges = arcs.map(([from, to]) => {
      const collides = colliding.some((arc) => arc[0] === from && arc[1] === to);
      return [from, to, true, collides ? "collider" : "plain"];
    });
    for (const name of neighbors)
      if (!adjacentTo(target, arcs).includes(name)) edges.push([target, name, false, "plain"]);
    const legend = {
      "node:dropped": "removed by the symmetry check",
      undirected: "no arrowhead: parent or child",
    };
    const scene = this.scene(step, roles, edges, `The Markov blanket of ${target}`, legend);
    const sets = [resultSet(2, target, neighbors), resultSet(4, target, spouses)];
    return { scene, sets, lines: [3], sentence: narrateBlanket(step) };
  }
}

/** @param {number} algorithm */
function memberRole(algorithm) {
  return algorithm < 3 ? "neighbor" : "spouse";
}

/** @param {string[]} names @param {string} role @returns {[string, string][]} */
function withRole(names, role) {
  return names.map((name) => [name, role]);
}

/** @param {string[]} names @param {string} role */
function chipsOf(names, role) {
  return names.map((name) => ({ name, role }));
}

/** @param {number} algorithm @param {string} target @param {string[]} names @returns {ShownSet} */
function resultSet(algorithm, target, names, when = "") {
  const members = chipsOf(names, memberRole(algorithm));
  return {
    symbol: `${SET_SYMBOLS[algorithm]}(${target})`,
    meaning: SET_MEANINGS[algorithm] + when,
    members,
  };
}

/**
 * A call's DAG as edges. An arrowhead is kept only where every equivalent DAG agrees on it.
 * @param {NamedArc[]} arcs @returns {RoleEdge[]}
 */
function markedArcs(arcs) {
  const linked = (/** @type {string} */ a, /** @type {string} */ b) =>
    adjacentTo(a, arcs).includes(b);
  const inCollider = arcs.map(([from, to]) =>
    arcs.some(([other, child]) => child === to && other !== from && !linked(from, other)),
  );
  const directed = [...inCollider];
  const into = (/** @type {string} */ node) =>
    arcs.filter(([, to], k) => to === node && directed[k]).map(([from]) => from);
  // Meek's first three rules, which can only ever confirm the DAG's own direction.
  const isCompelled = (/** @type {NamedArc} */ [from, to]) =>
    into(from).some((w) => !linked(w, to)) ||
    into(to).some((w) => into(w).includes(from)) ||
    into(to).some(
      (a) =>
        linked(a, from) &&
        into(to).some(
          (b) => b !== a && linked(b, from) && !linked(a, b) && !into(from).includes(b),
        ),
    );
  for (;;) {
    const next = arcs.findIndex((arc, k) => !directed[k] && isCompelled(arc));
    if (next < 0)
      return arcs.map(([from, to], k) => [
        from,
        to,
        directed[k],
        inCollider[k] ? "collider" : "plain",
      ]);
    directed[next] = true;
  }
}
