// @ts-check
// One lesson of the course, a page at a time. Python has worked out every state and answer, so it
// runs the same in a hand-out. Progress is kept in the browser.

/** @typedef {{page: number, answers: Record<string, (number | null)[]>, result?: [number, number]}} LessonProgress */

const PASS_SHARE = 0.8; // of a lesson's questions, each right in all its parts

/** @param {[number, number] | undefined} result */
function isPassed(result) {
  return result !== undefined && result[0] >= PASS_SHARE * result[1];
}

class Lesson {
  /** @param {HTMLElement} root @param {any} data @param {Host} host */
  constructor(root, data, host) {
    this.data = data;
    this.host = host;
    this.kept = keptValue(() => localStorage, "sll course 1");
    /** @type {Record<string, LessonProgress>} */
    this.progress = this.keptProgress();
    this.own = this.progress[data.lesson] ?? { page: 0, answers: {} };
    this.at = 0;
    this.step = 0;
    /** @type {number[]} */
    this.choices = [];
    /** @type {GraphView | undefined} */
    this.graph = undefined;

    this.course = element("nav", { class: "course", "aria-label": "Lessons" });
    this.dots = element("nav", { class: "dots", "aria-label": "Pages of this lesson" });
    this.text = element("div", {
      class: "lesson-text",
      role: "region",
      "aria-label": "The lesson",
      tabindex: 0,
    });
    this.task = element("div", { class: "task" });
    this.counter = element("small", { class: "step-count", "data-testid": "step-counter" });
    this.says = element("p", { class: "says", role: "status" });
    this.figures = element("div", {
      class: "figures",
      role: "region",
      "aria-label": "Figures",
      tabindex: 0,
    });
    this.exhibit = element("div", { class: "exhibit" });
    this.spoken = element("div", { class: "unseen", role: "status" });
    this.back = button("← Back", "The page before (Page Up)", () => this.turn(-1));
    this.next = button("Next →", "Go on (Page Down)", () => this.turn(1), { class: "play" });
    const turns = element("div", { class: "turns" }, this.back, this.dots, this.next);
    const head = element(
      "div",
      { class: "lesson-head" },
      this.course,
      data.pages.length && data.course.length ? handoutButton() : null,
      data.pages.length ? fullScreenButton(root) : null,
    );
    const body = data.pages.length ? [this.text, turns, this.exhibit] : [];
    this.root = element(
      "div",
      { class: body.length ? "lesson" : "lesson bare" },
      head,
      body,
      this.spoken,
    );
    root.replaceChildren(Object.assign(this.root, { lesson: this }));
    this.ending = new AbortController();
    this.showCourse();
    if (data.pages.length) this.begin(root);
  }

  /** @param {HTMLElement} root */
  begin(root) {
    const { data } = this;
    const keys = {
      PageDown: () => this.turn(1),
      PageUp: () => this.turn(-1),
      ArrowRight: () => this.turn(1),
      ArrowLeft: () => this.turn(-1),
      1: () => this.answerNext(0),
      2: () => this.answerNext(1),
    };
    listenForKeys(this.root, { ...keys, f: () => toggleFullScreen(root) }, this.ending.signal);
    fillWindow(root, this.ending.signal);
    this.open(data.page < 0 ? data.pages.length - 1 : data.page);
  }

  /** @param {any} data */
  accepts(data) {
    return data.id === this.data.id;
  }

  update() {
    if (this.graph) this.graph.show(this.graph.scene);
  }

  /** @returns {Record<string, LessonProgress>} */
  keptProgress() {
    const kept = { ...this.kept.read() };
    for (const { id, oldId } of this.data.course) kept[id] ??= kept[oldId];
    return kept;
  }

  get page() {
    return this.data.pages[this.at];
  }

  /** @param {number} at @returns {(number | null)[]} */
  answersTo(at) {
    const { parts, text } = this.data.pages[at];
    /** @type {Record<string, (number | null)[]>} */
    const answers = this.own.answers;
    // By its words too, since another release may draw another question from the same seed.
    const key = `${this.data.draw} ${at} ${parts.length ? text : ""}`;
    if (answers[key]?.length !== parts.length) answers[key] = parts.map(() => null);
    return answers[key];
  }

  /** @param {number} by @returns {{id: string, title: string} | undefined} */
  lessonBeside(by) {
    const { course, lesson } = this.data;
    return course[course.findIndex((/** @type {{id: string}} */ { id }) => id === lesson) + by];
  }

  /** Through a page's steps first, then the pages, then the lessons. @param {number} by */
  turn(by) {
    if (this.page.steps[this.step + by]) {
      this.step += by;
      return this.showState();
    }
    if (this.data.pages[this.at + by]) return this.visit(this.at + by, by < 0);
    const beside = this.lessonBeside(by);
    if (beside) this.report(beside.id, by > 0 ? 0 : -1);
  }

  /** @param {number} at */
  visit(at, atLastStep = false) {
    this.open(at, atLastStep);
    this.report(this.data.lesson, at, this.data.draw);
    // On a phone the lesson scrolls with the page.
    if (this.root.getBoundingClientRect().top < 0) this.root.scrollIntoView();
  }

  /** @param {string} lesson @param {number} page */
  report(lesson, page, draw = 0) {
    this.host.send("place", { lesson, page, draw });
  }

  /** @param {number} at */
  open(at, atLastStep = false) {
    this.clearExhibit();
    this.at = Math.max(0, Math.min(at, this.data.pages.length - 1));
    const { title, text, scene, steps, controls } = this.page;
    this.step = atLastStep ? Math.max(0, steps.length - 1) : 0;
    this.choices = controls.map(() => 0);
    const heading = [element("small", {}, this.data.question), element("h2", {}, title)];
    this.text.replaceChildren(
      ...heading,
      ...text.map((/** @type {string} */ line) => element("p", {}, lessonText(line))),
      this.task,
      this.counter,
      this.says,
    );
    this.text.scrollTop = 0;
    this.spoken.textContent = `Page ${this.at + 1} of ${this.data.pages.length}: ${title}`;
    this.graph = scene
      ? new GraphView(controls.length ? { onPick: (names) => this.pick(names) } : {})
      : undefined;
    this.exhibit.replaceChildren(...(this.graph ? [this.graph.root] : []), this.figures);
    this.showState();
  }

  /** A click on a node or an edge works its control. @param {string[]} names */
  pick(names) {
    /** @type {{picks: string[], options: string[]}[]} */
    const controls = this.page.controls;
    const k = controls.findIndex(
      ({ picks }) => String(picks.toSorted()) === String(names.toSorted()),
    );
    if (k >= 0) this.choose(k, (this.choices[k] + 1) % (controls[k].options.length || 2));
  }

  /** @param {number} control @param {number} choice */
  choose(control, choice) {
    this.choices[control] = choice;
    this.showState();
  }

  /** @param {number} part @param {number} option */
  answer(part, option) {
    this.answersTo(this.at)[part] = option;
    this.showState();
    const marks = [...this.task.querySelectorAll(".mark")];
    marks[0]?.scrollIntoView({ block: "nearest" });
    this.spoken.textContent = marks.map((mark) => mark.textContent).join(" ");
  }

  /** @param {number} option */
  answerNext(option) {
    const part = this.answersTo(this.at).indexOf(null);
    return part >= 0 && this.answer(part, option);
  }

  showState() {
    const { scene, states, steps, controls, parts, figures } = this.page;
    const state = steps[this.step] ?? states[String(this.choices)] ?? {};
    const given = this.answersTo(this.at);
    const focused = this.task.querySelector(":focus")?.getAttribute("data-place") ?? "";
    const tasks = [
      ...lessonControls(controls, this.choices, (k, choice) => this.choose(k, choice)),
      ...questionParts(parts, given, (part, option) => this.answer(part, option)),
    ];
    refill(this.task, [...tasks, this.finish()], `[data-place="${CSS.escape(focused)}"]`);
    this.counter.textContent = steps.length ? `Step ${this.step + 1} of ${steps.length}` : "";
    this.says.replaceChildren(...(state.says ? lessonText(state.says) : []));
    this.figures.replaceChildren(
      ...[...figures, ...(state.figures ?? [])].map((figure) =>
        lessonFigure(figure, !given.includes(null)),
      ),
    );
    if (this.graph) {
      this.graph.root.hidden = state.shows_graph === false;
      this.graph.show(sceneInState(scene, state));
    }
    this.showProgress();
  }

  /** Notes the result once every question has its answer, and tells it on the last page. */
  finish() {
    /** @type {{parts: {answer: number}[], taughtIn: string | null}[]} */
    const pages = this.data.pages;
    const asked = [...pages.keys()].filter((at) => pages[at].parts.length);
    const open = asked.filter((at) => this.answersTo(at).includes(null));
    const wrong = asked.filter((at) =>
      this.answersTo(at).some((given, k) => given !== pages[at].parts[k].answer),
    );
    const right = asked.length - wrong.length;
    if (!open.length) this.own.result = [right, asked.length];
    if (this.at < pages.length - 1 || open.includes(this.at)) return null;
    const result = (/** @type {(Child | Child[])[]} */ ...parts) =>
      element("div", { class: "result choice-row" }, ...parts);
    if (open.length)
      return result(
        button("Go to the question that you skipped", undefined, () => this.visit(open[0])),
      );

    const { lesson, draw, course } = this.data;
    const needed = Math.ceil(PASS_SHARE * asked.length);
    const outcome = isPassed(this.own.result) ? "Passed." : `It takes ${needed} to pass.`;
    const reviews = course
      .filter((/** @type {{id: string}} */ { id }) => wrong.some((at) => pages[at].taughtIn === id))
      .map((/** @type {{id: string, title: string}} */ { id, title }) =>
        button(`Review ${title}`, undefined, () => this.report(id, 0)),
      );
    const again = () => this.report(lesson, asked[0], draw + 1);
    return result(
      element("p", {}, `${right} of ${asked.length} questions right. ${outcome}`),
      reviews,
      course.length ? button("Try new questions", undefined, again) : null,
    );
  }

  showProgress() {
    const { pages, lesson } = this.data;
    this.own.page = this.at;
    this.progress = { ...this.keptProgress(), [lesson]: this.own };
    this.kept.write(this.progress);
    this.showCourse();
    const dots = pages.map(
      (
        /** @type {{title: string, parts: unknown[]}} */ { title, parts },
        /** @type {number} */ at,
      ) =>
        button(parts.length ? "?" : at + 1, title, () => this.visit(at), {
          "aria-label": `Page ${at + 1}: ${title}`,
          "aria-current": at === this.at && "page",
        }),
    );
    refillTabs(this.dots, dots);
    const hasSteps = this.step < this.page.steps.length - 1;
    const isLast = !hasSteps && this.at === pages.length - 1;
    this.next.textContent = isLast ? "Next lesson →" : hasSteps ? "Next step →" : "Next →";
    this.next.disabled = isLast && !this.lessonBeside(1);
    this.back.disabled = !this.at && !this.step && !this.lessonBeside(-1);
  }

  showCourse() {
    const tabs = this.data.course.map(
      (/** @type {{id: string, title: string}} */ { id, title }) => {
        const { result, page = 0 } = this.progress[id] ?? {};
        const isCurrent = id === this.data.lesson;
        const tick = isPassed(result) ? element("small", {}, " ✓") : null;
        // A lesson that was left half done opens where it was left.
        const go = () =>
          isCurrent ? this.data.pages.length && this.visit(0) : this.report(id, result ? 0 : page);
        return button([title, tick], result && `${result[0]} of ${result[1]} questions right`, go, {
          "aria-current": isCurrent && "page",
          "data-lesson": id,
        });
      },
    );
    refillTabs(this.course, tabs);
  }

  clearExhibit() {
    this.graph?.destroy();
    this.graph = undefined;
  }

  destroy() {
    this.ending.abort();
    this.clearExhibit();
  }
}

/** A row that may be wider than a phone. @param {HTMLElement} row @param {HTMLElement[]} tabs */
function refillTabs(row, tabs) {
  refill(row, tabs, "[aria-current]");
  const current = tabs.find((tab) => tab.ariaCurrent);
  if (current) row.scrollLeft = current.offsetLeft - row.clientWidth / 3;
}

function handoutButton() {
  const press = () =>
    /** @type {HTMLElement | null} */ (
      document.querySelector(".st-key-hidden-handout button")
    )?.click();
  return button(
    "Hand-out",
    "This lesson and its questions as one offline file, which opens at this page",
    press,
  );
}

/** @param {HTMLElement} root @param {any} data @param {Host} host */
function openPlayer(root, data, host) {
  if (data.kind === "lesson") return new Lesson(root, data, host);
  if (data.kind === "worksheet") return new Worksheet(root, data);
  const player = new Player(root, data, host);
  if (data.kind === "build") {
    player.graph.dragged = DRAGGED_IN_COMPARE;
    player.repaint();
  }
  return player;
}
