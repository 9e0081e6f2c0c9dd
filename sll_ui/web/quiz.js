// @ts-check
// Predict: a round of calls whose outcomes stay hidden until the learner has answered.

/** @type {Record<string, {text: string, lesson: string, title: string}>} */
const IDEAS = {
  unrelated: {
    text: "A variable that says nothing about the target is dropped",
    lesson: "scores",
    title: "Scores",
  },
  linked: {
    text: "Bars that nothing in Z makes level mean an edge",
    lesson: "neighbors",
    title: "Neighbors",
  },
  explained: {
    text: "Holding the middle of a chain or fork fixed blocks the path",
    lesson: "paths",
    title: "Paths",
  },
  member: {
    text: "Every call tests the members again, and may push one out",
    lesson: "neighbors",
    title: "Neighbors",
  },
  spouse: {
    text: "Spouses go together only once their child is held fixed",
    lesson: "spouses",
    title: "Spouses",
  },
};

const FULL_ROUND = 10;

/** @param {Finding} finding */
function ideaOf({ algorithm, isCandidate, reason }) {
  return algorithm === 3 ? "spouse" : isCandidate ? reason : "member";
}

/** @param {Finding[]} parts @param {string} basis */
function questionText([{ algorithm, target, other }, member], basis) {
  const [t, v] = [marked(target), marked(other)];
  const asked =
    algorithm === 1
      ? `Looking for neighbors of ${t}. Will the best network on Z have an edge between ${v} and ${t}?`
      : `Looking for spouses of ${t}. Will ${v} share a child with ${t}, and have no edge to it?`;
  const also = member ? ` And does ${marked(member.other)} keep its place?` : "";
  return `${asked}${also} Judge by the ${basis === "paths" ? "true paths" : "bars"}.`;
}

/** @param {Finding} finding @param {string} basis */
function answerReason(finding, basis) {
  if (basis !== "paths") return dataReading(finding);
  const { algorithm, kept, truth, child } = finding;
  const [first] = truth?.paths ?? [];
  if (algorithm === 3) {
    return kept
      ? `Their edges meet at ${marked(child ?? "")}, which is in Z, and Z blocks any other path.`
      : "Their edges meet at no child in Z, so they form no v-structure.";
  }
  if (kept) {
    const { nodes, forward } =
      truth?.paths.find(
        (path) =>
          !colliderOn(path) &&
          path.nodes.slice(1, -1).every((name) => !finding.nodes.includes(name)),
      ) ?? first;
    const route = nodes.map(
      (name, k) => (k ? (forward[k - 1] ? " → " : " ← ") : "") + marked(name),
    );
    return `Nothing in Z can block ${route.join("")}, so an edge has to stand in for that path.`;
  }
  const blocker = marked(first?.blocker ?? "");
  return truth?.given.includes(first?.blocker ?? "")
    ? `Every path can be blocked, the shortest by holding ${blocker} fixed, so no edge is needed.`
    : `Every path can be blocked: the shortest has the collider ${blocker}, which blocks it unless it is held fixed.`;
}

/** A choice of the browser's stores, either of which may be switched off. @param {() => Storage} store @param {string} key */
function keptValue(store, key) {
  return {
    read() {
      try {
        return JSON.parse(store().getItem(key) ?? "null");
      } catch {
        return null;
      }
    },
    write(/** @type {unknown} */ value) {
      try {
        store().setItem(key, JSON.stringify(value));
      } catch {}
    },
  };
}

class Quiz {
  /** @param {QuizQuestion[]} questions @param {string} basis @param {number} from The step to begin at, or after. */
  constructor(questions, basis, from) {
    this.questions = questions;
    this.basis = basis;
    // The scores tell one table from another without keeping a name.
    const mark = questions.map(({ step, parts }) => `${step}:${parts[0].scoreWith}`);
    this.kept = keptValue(() => sessionStorage, `sll predict ${basis} ${mark}`);
    /** @type {(boolean | null)[][]} Whether each part was said to stay. */
    this.answers = this.kept.read() ?? questions.map(({ parts }) => parts.map(() => null));
    this.at = Math.max(
      0,
      questions.findIndex(({ step }) => step >= from),
    );
  }

  /** @returns {QuizQuestion | undefined} None once the round is over. */
  get question() {
    return this.questions[this.at];
  }

  get isOpen() {
    return Boolean(this.question) && !this.isAnswered(this.at);
  }

  /** @param {number} at */
  isAnswered(at) {
    return !this.answers[at].includes(null);
  }

  /** Each part of each finished question. */
  get marks() {
    return this.questions.flatMap(({ parts }, at) =>
      this.isAnswered(at)
        ? parts.map((finding, k) => ({
            at,
            finding,
            isRight: finding.kept === this.answers[at][k],
          }))
        : [],
    );
  }

  get tally() {
    const { marks } = this;
    const right = marks.filter(({ isRight }) => isRight).length;
    // A question may have two parts, so this counts answers and says so.
    return marks.length
      ? `${right} of ${marks.length} answer${marks.length > 1 ? "s" : ""} right`
      : "";
  }

  /** Which part of this question to explain first. */
  get firstMistake() {
    const own = this.marks.filter(({ at }) => at === this.at);
    return Math.max(
      0,
      own.findIndex(({ isRight }) => !isRight),
    );
  }

  /** @param {boolean} stays @param {number} [part] The first that is open, if none is given. */
  answer(stays, part) {
    if (!this.isOpen) return;
    this.answers[this.at][part ?? this.answers[this.at].indexOf(null)] = stays;
    this.kept.write(this.answers);
  }

  /** A later call's sets would give this one away, so there is no way past an open question. @param {number} by */
  move(by) {
    for (let left = by; left > 0 && this.question && !this.isOpen; left--) this.at++;
    if (by < 0) this.at = Math.max(0, this.at + by);
  }

  get sentence() {
    const { length } = this.questions;
    if (!length)
      return "No call in this run makes a fair question. Switch Predict off to step through it.";
    if (!this.question)
      return length < FULL_ROUND
        ? `The round is over: ${this.tally}. This run had only ${length} fair questions.`
        : `The round is over: ${this.tally}.`;
    if (this.isOpen) return questionText(this.question.parts, this.basis);
    return this.marks
      .filter(({ at }) => at === this.at)
      .map(({ finding, isRight }) => {
        const fact = `${marked(finding.other)} ${outcomeText(finding)}.`;
        const withReason = !isRight || this.question?.parts.length === 1;
        return `${isRight ? "✓ Right:" : "✗ Not so:"} ${fact}${withReason ? ` ${answerReason(finding, this.basis)}` : ""}`;
      })
      .join(" ");
  }

  /** @param {() => void} onAnswer */
  answerButtons(onAnswer) {
    const rows = (this.question?.parts ?? []).map(({ other, isCandidate }, part) => {
      const choice = (/** @type {string} */ label, /** @type {boolean} */ stays) =>
        button(
          label,
          `${other} ${label} (${stays ? "1" : "2"})`,
          () => {
            this.answer(stays, part);
            onAnswer();
          },
          {
            "aria-label": `${other} ${label}`,
            "aria-pressed": String(this.answers[this.at][part] === stays),
            class: "answer",
          },
        );
      return [
        element("b", { title: other }, other),
        choice("stays", true),
        choice(isCandidate ? "is dropped" : "is pushed out", false),
      ];
    });
    return element("div", { class: "answers" }, rows.flat());
  }

  /** In place of the outline. @param {(at: number) => void} onPick */
  questionList(onPick) {
    const { marks } = this;
    return this.questions.map((_, at) => {
      const own = marks
        .filter((mark) => mark.at === at)
        .map(({ isRight }) => (isRight ? "✓" : "✗"));
      const attributes = {
        "aria-current": at === this.at && "step",
        disabled: !own.length && at !== this.at && "",
      };
      return button(
        [element("span", {}, `Question ${at + 1}`), element("small", {}, own.join(" "))],
        undefined,
        () => onPick(at),
        attributes,
      );
    });
  }

  /** @param {boolean} hasLessons A hand-out has no app to link to. */
  summary(hasLessons) {
    const { marks } = this;
    const rows = Object.entries(IDEAS)
      .map(([idea, about]) => ({
        ...about,
        own: marks.filter(({ finding }) => ideaOf(finding) === idea),
      }))
      .filter(({ own }) => own.length)
      .map((row) => ({ ...row, right: row.own.filter(({ isRight }) => isRight).length }));
    const list = (/** @type {string} */ heading, /** @type {boolean} */ isWeak) => {
      const items = rows
        .filter(({ own, right }) => right < own.length === isWeak)
        .map(({ text, lesson, title, own, right }) => {
          const link = element(
            hasLessons ? "a" : "span",
            hasLessons ? { href: `learn?lesson=${lesson}`, target: "_blank" } : {},
            `Lesson: ${title}`,
          );
          return element(
            "li",
            {},
            `${text}: ${right}\u00a0of\u00a0${own.length}. `,
            isWeak ? link : null,
          );
        });
      return items.length ? [element("h3", {}, heading), element("ul", {}, items)] : [];
    };
    return element(
      "section",
      { class: "summary" },
      list("Worth another look", true),
      list("You have these", false),
      this.advice(hasLessons),
    );
  }

  /** Where to go from a round that was short, or had no spouses in it. @param {boolean} hasApp */
  advice(hasApp) {
    const isShort = this.questions.length < FULL_ROUND;
    if (!isShort && this.questions.some(({ parts }) => parts[0].algorithm === 3)) return [];
    const line = (/** @type {Child[]} */ ...parts) => element("p", {}, parts);
    // In a tab of their own, so that the table that is open stays open.
    const link = (/** @type {string} */ href, /** @type {string} */ text) =>
      element("a", { href, target: "_blank" }, text);
    const [clue, cure] =
      this.basis === "paths"
        ? ["true paths", "More targets may give more, and so may switching True graph off."]
        : ["bars", "More targets, columns or rows may give more."];
    return [
      element("h3", {}, isShort ? "For a full round" : "This round had no spouses"),
      line(
        `Predict asks only about calls whose ${clue} plainly tell the outcome, with as many that stay as go. ${cure}`,
      ),
      hasApp
        ? line(
            "For ten questions, on neighbors and spouses, open ",
            link("step?sample=alarm&target=HR&predict=1", "Predict on ALARM"),
            " or ",
            link("learn?lesson=test", "the final test"),
            ".",
          )
        : null,
    ];
  }
}
