// @ts-check
// What each step of a trace means, in plain words.

/** @typedef {[string, string]} NamedArc */

/** @type {Record<number, string>} */
const SET_SYMBOLS = { 1: "H", 2: "H*", 3: "S", 4: "S*" };
/** @type {Record<number, string>} */
const SET_MEANINGS = {
  1: "potential neighbors",
  2: "neighbors",
  3: "potential spouses",
  4: "spouses",
};
// A sentence sets its names in bold, since "a" and "either" are also words.
const NAME_MARK = "\u0000";

/** @param {string} name */
function marked(name) {
  return NAME_MARK + name.replaceAll(NAME_MARK, "") + NAME_MARK;
}

/** @param {string[]} names */
function markedList(names, most = 5) {
  return listed(names.map(marked), most);
}

/** @param {string} sentence */
function sentenceParts(sentence, mark = NAME_MARK) {
  return sentence.split(mark).map((part, k) => (k % 2 ? element("b", {}, part) : part));
}

/** @param {number} score */
function formatScore(score) {
  const digits = { minimumFractionDigits: 1, maximumFractionDigits: 1 };
  return score.toLocaleString("en-US", digits).replace("-", "−");
}

/** @param {string} node @param {NamedArc[]} arcs */
function adjacentTo(node, arcs) {
  return arcs.flatMap(([from, to]) => (from === node ? [to] : to === node ? [from] : []));
}

/** @param {string} a @param {string} b @param {NamedArc[]} arcs */
function sharedChildren(a, b, arcs) {
  const [ofA, ofB] = [a, b].map((node) =>
    arcs.filter(([from]) => from === node).map(([, to]) => to),
  );
  return ofA.filter((child) => ofB.includes(child));
}

/**
 * The goal's neighbors that a path from `start` meets first. Every path to the goal passes one.
 * @param {string} start @param {string} goal @param {NamedArc[]} arcs
 */
function gateways(start, goal, arcs) {
  const [reached, gates] = [new Set([start]), adjacentTo(goal, arcs)];
  for (const node of reached) {
    if (!gates.includes(node)) for (const next of adjacentTo(node, arcs)) reached.add(next);
  }
  return gates.filter((node) => reached.has(node));
}

/** @param {string[]} children */
function childrenText(children) {
  return `the ${children.length > 1 ? "children" : "child"} ${markedList(children)}`;
}

/** @param {string} v @param {string} t @param {NamedArc[]} arcs */
function whyNoNeighbor(v, t, arcs) {
  const [gates, children] = [gateways(v, t, arcs), sharedChildren(v, t, arcs)];
  if (!gates.length) return `is not linked to ${marked(t)} at all`;
  return gates.every((node) => children.includes(node))
    ? `only shares ${childrenText(children)} with ${marked(t)}`
    : `is linked to ${marked(t)} only through ${markedList(gates)}`;
}

/** @param {string} v @param {string} t @param {NamedArc[]} arcs */
function whyNoSpouse(v, t, arcs) {
  if (adjacentTo(t, arcs).includes(v)) return `has an edge to ${marked(t)}, and spouses have none`;
  const [child] = sharedChildren(v, t, arcs);
  return child === undefined
    ? `shares no child with ${marked(t)}`
    : `shares only ${marked(child)}, which is not a confirmed neighbor of both`;
}

/** @param {CallStep} step */
function narrateCall({ algorithm, target, candidate, after, left, arcs }) {
  const [t, v, kept] = [marked(target), marked(candidate), after.includes(candidate)];
  const [set, whyNot] = [
    `${SET_SYMBOLS[algorithm]}(${t})`,
    algorithm === 1 ? whyNoNeighbor : whyNoSpouse,
  ];
  let text = `${v} is dropped: in the best network on Z it ${whyNot(candidate, target, arcs)}.`;
  if (kept && algorithm === 1) {
    text = `${v} joins ${set}: the best network on Z has an edge between it and ${t}.`;
  } else if (kept) {
    const children = childrenText(sharedChildren(candidate, target, arcs));
    text = `${v} joins ${set}: it shares ${children} with ${t} and has no edge to ${t}. That is a v-structure.`;
  } else if (!adjacentTo(candidate, arcs).length) {
    text = `${v} is dropped: no edge between it and the rest of Z improves the score.`;
  }
  if (left.length === 1) {
    const now = `now ${whyNot(left[0], target, arcs)}`.replace(/^now is/, "is now");
    return `${text} It pushes out ${marked(left[0])}, which ${now}.`;
  }
  const lost = algorithm === 1 ? "have an edge to" : "form a v-structure with";
  if (left.length)
    return `${text} It pushes out ${markedList(left)}, which no longer ${lost} ${t}.`;
  return kept ? text : `${text} ${set} stays as it was.`;
}

/** What a target's own search is doing. @param {number} phase @param {string} target */
function narratePhase(phase, target) {
  const t = marked(target);
  return [
    `${t}'s own search: Algorithm 1 tries each other variable as a neighbor, one call each.`,
    `${t}'s own search: Algorithm 2, the symmetry check, keeps a candidate only if its own search keeps ${t}.`,
    `${t}'s own search: Algorithm 3 gathers the neighbors of ${t}'s neighbors, and tries each as a spouse.`,
    `${t}'s own search: Algorithm 4 asks the variables two steps away. The paper's line 2 asks all, but no other can say yes.`,
    `The end of ${t}'s search.`,
    "From local to global: the same search for every variable, joined into one network. Its arrows follow the score, which does not make them causes.",
  ][phase - 1];
}

/** @param {number} algorithm @param {string} target @param {string} other */
function askedText(algorithm, target, other) {
  const [t, v] = [marked(target), marked(other)];
  if (algorithm === 3) return `Who are ${v}'s neighbors?`;
  return `Did ${v}'s search keep ${t}${algorithm === 4 ? " as a spouse" : ""}?`;
}

/** @param {AskStep} step */
function narrateAsk(step) {
  return `${askedText(step.algorithm, step.target, step.other)} ${answerText(step)}`;
}

/** @param {AskStep} step */
function answerText({ algorithm, target, other, theirs, before, after }) {
  const [t, v, isYes] = [marked(target), marked(other), theirs.includes(target)];
  if (algorithm === 2)
    return isYes
      ? `Yes. Each found the other, so ${v} is confirmed as a neighbor of ${t}.`
      : `No. Neighbors must find each other, so ${v} is dropped.`;
  if (algorithm === 3) {
    const added = after.filter((name) => !before.includes(name));
    const sequel = added.length
      ? `So ${markedList(added)} will be tried as ${added.length > 1 ? "spouses" : "a spouse"} of ${t}.`
      : "That adds no one to try as a spouse.";
    return `${theirs.length > 1 ? "" : "Only "}${markedList(theirs)}. ${sequel}`;
  }
  if (before.includes(other))
    return isYes
      ? `Yes, and ${t}'s kept ${v}: it stays a spouse.`
      : `No, but ${t}'s kept ${v}, and one side is enough: it stays a spouse.`;
  return isYes
    ? `Yes. One side is enough, so ${v} joins the spouses, although ${t}'s search missed it.`
    : `No, and ${t}'s did not keep ${v} either: it is no spouse.`;
}

/** @param {FinalDag} dag */
function narrateFinalDag({ scene: { edges }, more, fewer }) {
  if (!edges.length) return "The final DAG has no arrows: this method found no link to keep.";
  const open = edges.filter(({ role }) => role === "reversible").length;
  const directions = open
    ? `The data cannot direct the ${open > 1 ? `${open} dashed ones` : "dashed one"}: another direction scores the same.`
    : "V-structures, or prior knowledge, settle every direction.";
  const changes = [
    more.length ? `also holds ${markedList(more, 4)}` : "",
    fewer.length ? `lacks ${markedList(fewer, 4)}` : "",
  ].filter(Boolean);
  const blanket = changes.length
    ? `Colored is the blanket that the walk found; read off this DAG, it ${changes.join(", and ")}.`
    : "The colored blanket is the one that the walk found.";
  return `The final DAG has ${edges.length} arrow${edges.length > 1 ? "s" : ""}. ${directions} ${blanket}`;
}

/** @param {BlanketStep} step */
function narrateBlanket({ target, neighbors, spouses, removed }) {
  const t = marked(target);
  if (!neighbors.length && !spouses.length) {
    const cause = removed.length
      ? `the symmetry check removed ${markedList(removed)}`
      : "no edge to it improves the score";
    return `The Markov blanket of ${t} is empty: ${cause}. It may be independent of the rest, or there may be too few rows to tell.`;
  }
  const counted = (/** @type {string[]} */ names, /** @type {string} */ noun) =>
    names.length
      ? `the ${noun}${names.length > 1 ? "s" : ""} ${markedList(names, 7)}`
      : `no ${noun}s`;
  return `The Markov blanket of ${t}: ${counted(neighbors, "neighbor")}, and ${counted(spouses, "spouse")}. Given these, the other variables should say nothing more about ${t}.`;
}
