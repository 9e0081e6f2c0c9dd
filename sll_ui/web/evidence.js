// @ts-check
// Why a call kept or dropped a variable. sll_ui/drawing/packed_evidence.py writes the findings.

/**
 * @typedef {object} Finding
 * @property {number} algorithm
 * @property {string} target
 * @property {string} other
 * @property {string[]} nodes Z.
 * @property {boolean} isCandidate
 * @property {boolean} kept
 * @property {"linked" | "explained" | "unrelated" | "collider" | "edge" | "unconfirmed"} reason
 * @property {number | null} scoreWith
 * @property {number | null} scoreWithout
 * @property {string | null} child
 * @property {DataPicture} picture
 * @property {TruePaths & {verdict: string, relation: string, needed: string[]} | null} truth
 */

/** @param {Finding} finding @param {boolean} showsTruth */
function findingSection(finding, showsTruth) {
  const { truth } = finding;
  return element(
    "section",
    { class: "finding" },
    element("h3", {}, sentenceParts(`Why ${marked(finding.other)} ${outcomeText(finding)}`)),
    scoreTable(finding),
    element("p", { class: "margin" }, marginText(finding)),
    dataPicture(finding.picture, true),
    element("p", {}, sentenceParts(dataReading(finding))),
    showsTruth && truth
      ? element(
          "div",
          { class: "against-truth" },
          element("p", {}, sentenceParts(verdictText(finding))),
          pathList(truth, "Paths in the true graph (shaded: in Z, and held fixed)"),
        )
      : null,
  );
}

/**
 * Findings that do not fit in their panel together are shown one at a time, under a row of tabs.
 * @param {HTMLElement} panel It holds a section for each finding.
 * @param {Finding[]} findings @param {number} first The one to open.
 * @param {(at: number) => void} onOpen
 */
function fitFindings(panel, findings, first, onOpen) {
  if (findings.length < 2 || panel.scrollHeight <= panel.clientHeight) return;
  const sections = [...panel.children];
  const open = (/** @type {number} */ at) => {
    for (const [k, tab] of tabs.entries()) {
      tab.ariaPressed = String(k === at);
      sections[k].toggleAttribute("hidden", k !== at);
    }
    onOpen(at);
  };
  const tabs = findings.map((finding, k) =>
    button(finding.other, `Why ${finding.other} ${outcomeText(finding)}`, () => open(k)),
  );
  const row = element(
    "div",
    { class: "finding-tabs", role: "group", "aria-label": "The variable to explain" },
    findings.flatMap(({ kept, isCandidate }, k) => [
      k < 2 ? element("small", {}, isCandidate ? "Tried" : kept ? "Stays" : "Pushed out") : null,
      tabs[k],
    ]),
  );
  panel.prepend(row);
  open(first);
}

/** What is needed to reason about a finding, and nothing that gives it away. @param {Finding} finding @param {string} basis */
function clueSection(finding, basis) {
  const { target, other, truth, nodes, picture } = finding;
  return element(
    "section",
    { class: "finding clue" },
    element("h3", {}, sentenceParts(`${marked(other)} and ${marked(target)}`)),
    basis === "paths" && truth
      ? pathList(truth, "Paths in the true graph (shaded: in Z)", nodes)
      : dataPicture(picture, false),
  );
}

/** @param {Finding} finding */
function outcomeText({ kept, isCandidate }) {
  return kept ? "stays" : isCandidate ? "is dropped" : "is pushed out";
}

/** @param {Finding} finding */
function scoreTable({ algorithm, target, other, child, scoreWith, scoreWithout }) {
  const [t, v] = [marked(target), marked(other)];
  const feature =
    algorithm === 1
      ? `the edge ${t} — ${v}`
      : child === null
        ? "a shared child"
        : `${t} → ${marked(child)} ← ${v}`;
  const row = (
    /** @type {string} */ label,
    /** @type {number | null} */ score,
    /** @type {number | null} */ rival,
  ) => {
    const wins = score !== null && (rival === null || score > rival);
    return element(
      "tr",
      { class: wins && "wins" },
      element("th", { scope: "row" }, sentenceParts(label)),
      element("td", {}, score === null ? "ruled out" : formatScore(score)),
      element("td", {}, wins ? "wins" : ""),
    );
  };
  return element(
    "table",
    { class: "scores", "aria-label": "The best score on Z" },
    element(
      "tbody",
      {},
      row(`Best score with ${feature}`, scoreWith, scoreWithout),
      row(
        algorithm === 1 ? "Best score without it" : "Best score with no such v-structure",
        scoreWithout,
        scoreWith,
      ),
    ),
  );
}

/** @param {Finding} finding */
function marginText({ scoreWith, scoreWithout, kept, reason }) {
  if (scoreWith === null || scoreWithout === null)
    return "Prior knowledge, or the limit on parents, leaves no choice.";
  const margin = Math.abs(scoreWith - scoreWithout);
  if (margin < 0.005)
    return "An exact tie: the data cannot choose, and the search takes the first it meets.";
  const odds =
    margin > Math.log(1e6)
      ? "over a million"
      : `about ${Number(Math.exp(margin).toPrecision(2)).toLocaleString("en-US")}`;
  const word =
    margin < 1 ? "A toss-up" : margin < 3 ? "A close call" : margin < 14 ? "Clear" : "Beyond doubt";
  const isMissed = scoreWith > scoreWithout !== (kept || reason === "unconfirmed");
  return `${word}: a margin of ${formatScore(margin)}, or odds of ${odds} to 1.${isMissed ? " The greedy search missed the better network." : ""}`;
}

/** What the bars show, which may be less plain than the reason. @param {Finding} finding */
function dataReading({ algorithm, target, other, reason, child, picture: { views } }) {
  const [t, v, last] = [marked(target), marked(other), views[views.length - 1]];
  const [held, c] = [markedList(last.given, 4), marked(child ?? "")];
  const faint = "The difference is slight in any one group, but over all the rows it pays.";
  if (reason === "linked") {
    if (!last.differs) return faint;
    return last.given.length
      ? `With ${held} held fixed the bars differ: ${v} says something about ${t} that the rest of Z does not.`
      : `The bars differ: ${v} says something about ${t}, and nothing in Z explains that.`;
  }
  if (reason === "explained") {
    if (last.differs)
      return `With ${held} held fixed some difference is left, but too little to pay for a more complex network.`;
    const sequel =
      algorithm === 1
        ? `${v} says nothing more about ${t}`
        : "that is a chain or a fork, and a shared child would do the opposite";
    return views[0].differs
      ? `The bars differ alone, but are level once ${held} ${last.given.length > 1 ? "are" : "is"} held fixed: ${sequel}.`
      : `The bars are level either way: what little ${v} says about ${t} comes through ${held}.`;
  }
  if (reason === "unrelated") {
    if (views.some(({ differs }) => differs))
      return "The bars differ, but too little to pay for a more complex network.";
    return last.given.length
      ? `The bars are level, and holding ${held} fixed brings out no link.`
      : `The bars are level, within chance: ${v} says nothing about ${t} here.`;
  }
  if (reason === "edge")
    return `Nothing in Z explains their link, so the best network gives them an edge. Spouses have none.`;
  if (reason === "unconfirmed")
    return `The best network has the v-structure, but the repair refuses it: ${c} is not a confirmed neighbor of both.`;
  if (!last.differs) return faint;
  const { differs, given } = views[views.length - 2];
  if (differs) return `Holding ${c} fixed adds to their link. That is what a shared child does.`;
  return given.length
    ? `With ${markedList(given, 4)} held fixed the bars are level. Add ${c}, and they differ: the mark of a shared child.`
    : `The bars are level until ${c} is held fixed, and then they differ. That is the mark of a shared child.`;
}

/** @param {Finding} finding */
function verdictText({ algorithm, target, other, kept, truth }) {
  if (!truth) return "";
  const [t, v, role] = [marked(target), marked(other), memberRole(algorithm)];
  const fact = `${v} is ${truth.relation === role ? "a" : "no"} true ${role} of ${t}`;
  if (truth.verdict === "right") {
    const isLucky = algorithm === 1 && !kept && truth.paths.some(({ blocker }) => blocker === null);
    return `SLL is right: ${fact}.${isLucky ? " A path is open, but too weak to show in this many rows." : ""}`;
  }
  if (truth.verdict === "chance") {
    return `SLL errs by chance: ${fact}, and endless data would ${kept ? "drop it. This sample misleads" : "keep it. There are too few rows to see so weak a link"}.`;
  }
  const cause = truth.needed.length
    ? `Blocking every ${algorithm === 3 && truth.relation === "spouse" ? "other " : ""}path needs ${markedList(truth.needed, 4)}, which ${truth.needed.length > 1 ? "are" : "is"} not in Z`
    : "Z is not the true graph's whole story, so its best network differs from the true one";
  return `SLL errs even with endless data: ${fact}. ${cause}.`;
}

/** For the steps that make no call. @param {TraceStep} step */
function stepNote(step) {
  if (step.kind === "check") {
    const t = marked(step.target);
    const [v, set] = [marked(step.other), SET_SYMBOLS[step.algorithm - 1]];
    const rule =
      step.algorithm === 2
        ? "An edge has two ends, so both must agree. A false neighbor that one search cannot shake off, the other usually can."
        : "One search can miss a spouse that the other sees, so either is enough.";
    return [
      "Two lists, compared",
      `Is ${v} in ${set}(${t})? ${step.before.includes(step.other) ? "Yes" : "No"}.`,
      `Is ${t} in ${set}(${v})? ${step.theirs.includes(step.target) ? "Yes" : "No"}.`,
      rule,
    ];
  }
  if (step.kind === "reuse")
    return [
      "Nothing new to weigh",
      "This run was made earlier in the trace, and its calls have the evidence.",
    ];
  return [];
}
