// @ts-check
// Why a call kept or dropped a variable. sll_ui/player/packed_evidence.py writes the findings.

/** @typedef {[number, number, number]} ScoreParts The fit, the penalty and the parameters. */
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
 * @property {[ScoreParts, ScoreParts] | null} parts Of those two scores.
 * @property {"forced" | "refused" | "missed" | "determined" | "tie" | "bars" | "trade"} ground
 * @property {boolean} changesMore Whether the two networks differ in more than the edge.
 * @property {string | null} determined
 * @property {string[]} given All that the panel holds fixed.
 * @property {string | null} child
 * @property {DataPicture} picture
 * @property {TruePaths & {verdict: string, relation: string, needed: string[]} | null} truth
 */

const TIE = 0.005; // as in call_findings.py

/** @param {Finding} finding @param {boolean} showsTruth */
function findingSection(finding, showsTruth) {
  const { truth, given } = finding;
  const held = given.length ? `${listed(given, 4)} held fixed (shaded)` : "nothing held fixed";
  return element(
    "section",
    { class: "finding" },
    element("h3", {}, sentenceParts(`Why ${marked(finding.other)} ${outcomeText(finding)}`)),
    scoreTable(finding),
    element(
      "p",
      { class: "margin" },
      marginText(finding),
      finding.changesMore ? " Other edges change with it." : "",
    ),
    finding.ground === "bars" ? dataPicture(finding.picture, true) : null,
    element("p", { class: "reading" }, sentenceParts(dataReading(finding))),
    showsTruth && truth
      ? element(
          "div",
          { class: "against-truth" },
          element("p", {}, sentenceParts(verdictText(finding))),
          pathList(truth, `True paths, with ${held}`),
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

/** @param {number} value */
function tenths(value) {
  return Math.round(10 * value) / 10 || 0;
}

/** What the edge or the v-structure changes, rounded so that it adds up. @param {Finding} finding */
function tradeOf({ parts, scoreWith, scoreWithout }) {
  if (!parts || scoreWith === null || scoreWithout === null) return undefined;
  const [fit, score] = [parts[0][0] - parts[1][0], scoreWith - scoreWithout].map(tenths);
  return { fit, score, penalty: tenths(fit - score), parameters: parts[0][2] - parts[1][2] };
}

/** @param {Finding} finding */
function scoreTable(finding) {
  const { algorithm, target, other, child, scoreWith, scoreWithout, parts } = finding;
  const trade = tradeOf(finding);
  if (!trade || !parts || scoreWith === null || scoreWithout === null) return null;
  const [t, v] = [marked(target), marked(other)];
  const vee = child === null ? "a shared child" : `${t} → ${marked(child)} ← ${v}`;
  /** @param {string} label @param {string[]} cells @param {string} [kind] */
  const row = (label, cells, kind) =>
    element(
      "tr",
      { class: kind },
      element("th", { scope: "row" }, sentenceParts(label)),
      [...cells, kind === "wins" ? "wins" : ""].map((cell) => element("td", {}, cell)),
    );
  /** @param {string} label @param {ScoreParts} own @param {number} score @param {number} rival */
  const side = (label, [fit], score, rival) =>
    row(
      label,
      [fit, tenths(fit) - tenths(score), score].map((value) => formatScore(tenths(value))),
      score - rival >= TIE ? "wins" : undefined,
    );
  const signed = (/** @type {number} */ value) => (value > 0 ? "+" : "") + formatScore(value);
  const head = ["Best network on Z", "Fit", "− Penalty", "= Score"];
  return element(
    "table",
    { class: "scores" },
    element(
      "tr",
      {},
      head.map((text) => element("th", { scope: "col" }, element("small", {}, text))),
    ),
    side(`with ${algorithm === 1 ? `the edge to ${t}` : vee}`, parts[0], scoreWith, scoreWithout),
    side(algorithm === 1 ? "without it" : "with no v-structure", parts[1], scoreWithout, scoreWith),
    row("the difference", [trade.fit, trade.penalty, trade.score].map(signed), "trade"),
  );
}

/** @param {Finding} finding */
function marginText({ scoreWith, scoreWithout }) {
  if (scoreWith === null || scoreWithout === null) return "";
  const margin = Math.abs(scoreWith - scoreWithout);
  if (margin < TIE) return "An exact tie: the data cannot choose.";
  const odds =
    margin > Math.log(1e6)
      ? "over a million"
      : `about ${Number(Math.exp(margin).toPrecision(2)).toLocaleString("en-US")}`;
  const word = margin < 1 ? "A toss-up" : margin < 3 ? "A close call" : "Clear";
  return `${word}: odds of ${odds} to 1.`;
}

/** The reason for the decision, on the ground that `Finding.ground` names. @param {Finding} finding */
function dataReading(finding) {
  const { ground, given, determined, child } = finding;
  if (ground === "bars") return barsReading(finding);
  if (ground === "forced") return "Prior knowledge, or the limit on parents, leaves no choice.";
  if (ground === "missed") return "The greedy search that stood in missed the better network.";
  if (ground === "refused")
    return `The best network has the v-structure, but the repair refuses it: ${marked(child ?? "")} is not a confirmed neighbor of both.`;
  if (ground !== "determined") return tradeReading(finding);
  return `${marked(determined ?? "")} is determined by ${markedList(given, 4)}: with ${given.length > 1 ? "those" : "that"} held fixed it stays in one state, so bars can show nothing. ${tradeReading(finding)}`;
}

/** @param {Finding} finding */
function tradeReading(finding) {
  const trade = tradeOf(finding);
  if (!trade) return "";
  const { fit, penalty, score } = trade;
  const [gain, cost] = [fit, penalty].map((value) => formatScore(Math.abs(value)));
  const count = Math.round(Math.abs(trade.parameters));
  const parameters = `${count.toLocaleString("en-US")} ${trade.parameters > 0 ? "more" : "fewer"} parameter${count > 1 ? "s" : ""}`;
  const isTrade = fit * penalty > 0;
  const clauses = [
    `With the ${finding.algorithm === 1 ? "edge" : "v-structure"}, the best network`,
    fit ? `${fit > 0 ? "gains" : "loses"} ${gain} in fit,` : "fits equally well,",
    isTrade ? "but" : "and",
    penalty ? `its penalty ${penalty > 0 ? "rises" : "falls"} by ${cost}` : "has the same penalty",
    count ? `(it has ${parameters}).` : "(it has as many parameters).",
  ];
  if (isTrade && score)
    clauses.push(`The ${Math.abs(fit) > Math.abs(penalty) ? "fit" : "penalty"} weighs more.`);
  return clauses.join(" ");
}

/** @param {Finding} finding */
function barsReading({ algorithm, target, other, reason, given, child, picture: { views } }) {
  const [t, v, c, held] = [
    marked(target),
    marked(other),
    marked(child ?? ""),
    markedList(given, 4),
  ];
  const [first] = views;
  const before = first.given.length ? `With ${markedList(first.given, 4)} held fixed` : "Alone";
  if (reason === "collider")
    return `${before}, the bars are level. Hold ${c} fixed${first.given.length ? " too" : ""}, and they differ: the mark of a shared child.`;
  if (reason === "edge")
    return `${before}, the bars differ, even before ${c} is held fixed. That takes an edge, and spouses have none.`;
  if (reason === "linked") {
    return given.length
      ? `With ${held} held fixed the bars differ: ${v} adds to what ${given.length > 1 ? "those say" : "that says"} about ${t}.`
      : `The bars differ: ${v} says something about ${t}.`;
  }
  if (!given.length)
    return `The bars are level, within chance: they show no link between ${v} and ${t}.`;
  if (!first.differs)
    return `The bars are level, within chance, both alone and with ${held} held fixed.`;
  const sequel =
    algorithm === 1
      ? "no edge is needed"
      : "a chain or a fork does that, and a shared child the opposite";
  return `The bars differ alone, but are level with ${held} held fixed: ${sequel}.`;
}

/** @param {Finding} finding */
function verdictText(finding) {
  const { algorithm, target, other, kept, truth, ground } = finding;
  if (!truth) return "";
  const [t, v, role] = [marked(target), marked(other), memberRole(algorithm)];
  const fact = `${v} is ${truth.relation === role ? "a" : "no"} true ${role} of ${t}`;
  if (truth.verdict === "right") return `SLL is right: ${fact}.${pathsRemark(finding)}`;
  // What endless data would do is worked out for a faithful distribution and a free, exact search.
  if (ground !== "bars" && ground !== "trade") return `SLL errs: ${fact}.`;
  if (truth.verdict === "chance")
    return `SLL errs by chance: ${fact}, and endless data would ${kept ? "drop" : "keep"} it.${pathsRemark(finding)}`;
  const cause = truth.needed.length
    ? `Blocking every ${algorithm === 3 && truth.relation === "spouse" ? "other " : ""}path needs ${markedList(truth.needed, 4)}, which ${truth.needed.length > 1 ? "are" : "is"} not in Z`
    : "Z is not the true graph's whole story, so its best network differs from the true one";
  return `SLL errs even with endless data: ${fact}. ${cause}.${pathsRemark(finding)}`;
}

/** Where the data and the true paths part ways under the same set, it is said. @param {Finding} finding */
function pathsRemark({ algorithm, kept, ground, truth, picture }) {
  const isOpen = Boolean(truth?.paths.some(({ blocker }) => blocker === null));
  if (ground === "bars") {
    if (isOpen === picture.views.at(-1)?.differs) return "";
    return isOpen
      ? " A path is open, but too weak to show in these bars."
      : " No path is open, so the true graph does not account for the bars.";
  }
  const isOutweighed = ground === "trade" && algorithm === 1 && !kept && isOpen;
  return isOutweighed ? " A path is open, but too weak to be worth an edge in these rows." : "";
}

/** Another variable's search, as its answer. @param {AskStep} step @param {HTMLElement} picture @param {number} calls Its own. */
function answerSection({ algorithm, target, other, theirs }, picture, calls) {
  const [t, v] = [marked(target), marked(other)];
  const lines = [
    `${SET_SYMBOLS[algorithm - 1]}(${v}) = {${theirs.map(marked).join(", ")}}`,
    algorithm === 3
      ? `A spouse shares a child with ${t}, so it is a neighbor of a neighbor.`
      : `${t} is ${theirs.includes(target) ? "" : "not "}in it.`,
    `That took ${v}'s search ${calls} call${calls === 1 ? "" : "s"} of its own.`,
  ];
  return element(
    "section",
    { class: "their-search" },
    element("h3", {}, sentenceParts(`What ${v}'s search found`)),
    picture,
    lines.map((line) => element("p", {}, sentenceParts(line))),
  );
}
