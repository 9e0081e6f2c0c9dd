// @ts-check
// The player's elements, and showing a frame in them.

class PlayerView {
  /** @param {HTMLElement} root @param {Player} player */
  constructor(root, player) {
    this.player = player;
    const panel = (/** @type {string} */ name, /** @type {string} */ label, more = {}) =>
      element("div", { class: name, role: "region", "aria-label": label, tabindex: 0, ...more });
    this.outline = element("nav", { class: "outline", "aria-label": "Outline" });
    this.code = panel("code", "Pseudocode");
    this.sets = panel("sets", "The sets");
    this.evidence = panel("evidence", "Evidence", { "data-testid": "evidence" });
    this.curve = element("div", { class: "curve" });
    this.sentence = panel("sentence", "This step");
    this.actions = element("div", { class: "actions" });
    this.spoken = element("div", { class: "unseen", role: "status", "aria-live": "polite" });
    this.counter = element("div", { class: "counter", "data-testid": "step-counter" });
    this.inset = element("div", { class: "inset", hidden: "" });
    /** @type {GraphView | undefined} */
    this.insetView = undefined;
    this.playButton = button("Play", "Play or pause (Space)", () => player.togglePlay(), {
      class: "play free",
    });
    this.speed = element(
      "select",
      { "aria-label": "Speed", class: "free roomy", onchange: () => this.speed.blur() },
      Object.keys(PLAY_MILLISECONDS).map((text) => element("option", {}, text)),
    );
    this.marks = element("canvas", { class: "marks" });
    this.scrub = element("input", {
      type: "range",
      min: 0,
      "aria-label": "Step",
      oninput: () => player.go(Number(this.scrub.value)),
    });
    this.modes = element("div", { class: "modes" }, this.modeButtons());
    /** @type {Record<string, unknown>} What each panel shows, so that it is refilled only for a change. */
    this.showing = {};
    this.explained = 0; // the finding whose true paths are drawn
    /** @type {number | undefined} */
    this.speaking = undefined;

    player.graph.canvas.after(this.inset);
    const story = element("div", { class: "story" }, this.sentence, this.actions);
    const side = player.trace ? [this.evidence, this.sets] : [this.curve];
    const kinds = [
      "player",
      player.trace ? "tracing" : "building",
      player.data.inLesson ? "brief" : "",
      player.data.inset ? "small-truth" : "",
    ];
    this.root = element(
      "div",
      { class: kinds.join(" "), "data-panel": player.trace ? "evidence" : "code" },
      this.modes,
      story,
      this.controls(root),
      player.graph.root,
      side,
      this.outline,
      this.code,
      this.spoken,
    );
    root.replaceChildren(Object.assign(this.root, { player }));
    this.observer = new ResizeObserver(() => this.showMarks());
    this.observer.observe(this.marks);
  }

  modeButtons() {
    const { player } = this;
    if (player.data.inLesson) return [];
    const { offers = [], truth, isLive, decks } = player.data;
    const keyed = (
      /** @type {string} */ name,
      /** @type {string} */ label,
      /** @type {string} */ key,
      /** @type {string} */ title,
      /** @type {() => void} */ action,
    ) =>
      button([label, element("kbd", { "aria-hidden": "true" }, key)], `${title} (${key})`, action, {
        "data-mode": name,
        "aria-keyshortcuts": key,
      });
    const panels = Object.entries({
      ...(player.trace ? { evidence: "Evidence" } : {}),
      code: "Pseudocode",
      outline: "Outline",
    });
    const chooser = element(
      "select",
      { class: "panel-choice", "aria-label": "Side panel" },
      panels.map(([value, text]) => element("option", { value }, text)),
    );
    chooser.onchange = () => {
      this.root.dataset.panel = chooser.value;
      chooser.blur();
    };
    const lookInside = () => {
      if (document.fullscreenElement) document.exitFullscreen();
      player.send("inside");
    };
    return [
      isLive || decks
        ? keyed("predict", "Predict", "P", "Answer a round of questions on the calls ahead", () =>
            player.toggleMode("predict"),
          )
        : null,
      truth
        ? keyed("truth", "True graph", "T", "Show the network that the data was drawn from", () =>
            player.toggleMode("truth"),
          )
        : null,
      offers.includes("choose")
        ? keyed("choose", "You choose v", "V", "Pick the next candidate yourself", () =>
            player.toggleMode("choose"),
          )
        : null,
      offers.includes("inside")
        ? keyed("inside", "Look inside", "I", "See how this call found its network", lookInside)
        : null,
      chooser,
    ];
  }

  /** @param {HTMLElement} root */
  controls(root) {
    const { player } = this;
    const arrow = (
      /** @type {string} */ label,
      /** @type {string} */ title,
      /** @type {number} */ by,
    ) =>
      button(label, title, () => player.move(by), {
        "aria-label": title,
        class: Number.isFinite(by) ? "arrow" : "arrow roomy",
      });
    return element(
      "div",
      { class: "controls" },
      arrow("|◀", "First step (Home)", -Infinity),
      arrow("◀", "Back (Left)", -1),
      this.playButton,
      arrow("▶", "Forward (Right)", 1),
      arrow("▶|", "Last step (End)", Infinity),
      this.speed,
      button("Next change", "Skip the steps that change nothing (N)", () => player.nextChange(), {
        class: "free jump",
      }),
      button(
        "Skip run",
        "Jump over the part of the outline that you are in (S)",
        () => player.skipRun(),
        { class: "free jump roomy" },
      ),
      element("div", { class: "track free jump" }, this.marks, this.scrub),
      this.counter,
      player.data.inLesson ? null : fullScreenButton(root),
    );
  }

  /** @param {string} name */
  press(name) {
    const found = this.modes.querySelector(`[data-mode=${name}]`);
    return found instanceof HTMLButtonElement ? found.click() : false;
  }

  /** The outline is one stop for Tab, and Up and Down move within it. @param {number} by */
  moveInOutline(by) {
    const rows = [...this.outline.querySelectorAll("button")];
    const at = rows.findIndex((row) => row.matches(":focus"));
    return at >= 0 && rows[at + by]?.focus();
  }

  forget() {
    this.showing = {};
    this.showMarks();
  }

  /** @param {string} part @param {unknown} key */
  isNew(part, key) {
    const was = this.showing[part];
    this.showing[part] = key;
    return was !== key;
  }

  showMarks() {
    const { film, modes } = this.player;
    drawMarks(this.marks, modes.predict ? [] : film.marks, film.count);
  }

  /** @param {string} text */
  showWait(text) {
    const { trace, index } = this.player;
    this.showPosition(trace?.counterAt(index) ?? "", false);
    this.root.ariaBusy = "true";
    this.sentence.replaceChildren(text);
    for (const panel of [this.actions, this.evidence, this.sets]) panel.replaceChildren();
    this.showing.evidence = this.showing.actions = undefined;
    this.showOutline();
  }

  /** @param {Frame} frame */
  show(frame) {
    const { graph, film, index, quiz, data, route } = this.player;
    // A lesson visits a few steps of a long trace, whose numbers would only puzzle.
    const counter = route ? `Step ${route.indexOf(index) + 1} of ${route.length}` : frame.counter;
    this.root.ariaBusy = "false";
    graph.show(frame.scene);
    this.showPosition(counter, frame.step?.kind === "call" && !quiz?.isOpen);
    this.showOutline();
    if (this.isNew("code", `${frame.algorithm} ${frame.lines}`)) {
      this.code.replaceChildren(...codeLines(data.code[frame.algorithm], frame.lines));
      centerOn(this.code, ".now");
    }
    const choose = (/** @type {string} */ name, /** @type {boolean} */ comesFirst) =>
      this.player.send("choose", { name, comesFirst });
    if (this.isNew("sets", `${index} ${quiz?.isOpen}`) || !this.sets.firstChild) {
      refill(
        this.sets,
        frame.sets.map((set) => setRow(set, graph.theme, choose)),
      );
    }
    const sentence = quiz?.sentence ?? frame.sentence;
    this.sentence.replaceChildren(
      ...sentenceParts(sentence),
      frame.warning ? element("b", { class: "warning" }, frame.warning) : "",
    );
    this.showActions(frame);
    if (frame.step) this.showEvidence(frame.step, frame.scene);
    if (film.curve) this.curve.replaceChildren(...scoreCurve(film.curve, index));
    this.announce(counter);
    data.onFrame?.();
  }

  /** @param {string} counter @param {boolean} isCall */
  showPosition(counter, isCall) {
    const { film, index, modes } = this.player;
    this.counter.textContent = this.scrub.ariaValueText = counter;
    this.scrub.max = String(film.count - 1);
    this.scrub.value = String(index);
    this.root.classList.toggle("predicting", Boolean(modes.predict));
    for (const control of this.modes.querySelectorAll("button")) {
      const name = /** @type {keyof Modes | "inside" | undefined} */ (control.dataset.mode);
      if (name === "inside") control.disabled = !isCall;
      else if (name) control.ariaPressed = String(Boolean(modes[name]));
      if (name === "choose") control.disabled = Boolean(modes.predict);
    }
  }

  showOutline() {
    const { player } = this;
    const { film, index, quiz, modes } = player;
    const row = film.rowAt(index);
    if (!this.isNew("outline", modes.predict ? `${quiz?.at} ${quiz?.tally}` : row)) return;
    const rows = modes.predict
      ? (quiz?.questionList((at) => player.move(at - quiz.at)) ?? [])
      : outlineButtons(film.outline, row, (step) => player.go(step));
    refill(this.outline, rows, "[aria-current]");
    centerOn(this.outline, "[aria-current]");
  }

  /** @param {Frame} frame */
  showActions(frame) {
    const { player } = this;
    const { quiz, data } = player;
    const isEnd = frame.step?.kind === "blanket" && data.offers?.includes("onward");
    if (!this.isNew("actions", quiz ? `${quiz.at} ${quiz.answers}` : isEnd)) return;
    const lead = (
      /** @type {string} */ label,
      /** @type {string} */ title,
      /** @type {() => void} */ action,
    ) => button(label, title, action, { class: "play" });
    if (!quiz?.questions.length) {
      return refill(
        this.actions,
        isEnd && !quiz
          ? [
              lead("See the final DAG →", "Build a network on every variable", () =>
                player.send("onward"),
              ),
            ]
          : [],
      );
    }
    const next = quiz.isOpen
      ? quiz.answerButtons(() => player.repaint())
      : quiz.question
        ? data.inLesson
          ? null
          : lead("Next", "Go on (Right)", () => player.move(1))
        : data.isLive
          ? lead("Another round", "Deal other questions", () =>
              player.deal(player.modes.predict + 1),
            )
          : null;
    const place = quiz.question ? `Question ${quiz.at + 1} of ${quiz.questions.length}` : "";
    const tally = element(
      "small",
      { class: "tally" },
      element("span", {}, place),
      element("span", { "data-testid": "tally" }, quiz.tally),
    );
    const open = quiz.isOpen ? quiz.answers[quiz.at].indexOf(null) : 0;
    refill(
      this.actions,
      [next, tally],
      quiz.isOpen ? `button:nth-of-type(${2 * open + 1})` : "button",
    );
  }

  /** @param {TraceStep} step @param {GraphScene} scene */
  showEvidence(step, scene) {
    const { quiz, modes, supply, trace, data } = this.player;
    const found = quiz?.question?.parts ?? supply.evidence[step.index];
    const findings = Array.isArray(found) ? found : [];
    const isWaiting = step.kind === "call" && !found && supply.isLive;
    const showPaths = (/** @type {number} */ at) => {
      this.explained = at;
      const paths = findings[at]?.truth?.paths ?? [];
      if (trace)
        this.showInset(modes.truth ? trueScene(trace, scene, paths, !quiz?.isOpen) : undefined);
    };
    const key = `${step.index} ${Boolean(found)} ${quiz?.at} ${quiz?.isOpen}`;
    const isNew = this.isNew("evidence", key);
    showPaths(isNew ? 0 : this.explained);
    if (!isNew) return;
    const note = (/** @type {string[]} */ [heading, ...lines]) => [
      element(
        "section",
        {},
        element("h3", {}, heading),
        lines.map((line) => element("p", {}, sentenceParts(line))),
      ),
    ];
    let parts = findings.map((finding) =>
      quiz?.isOpen ? clueSection(finding, quiz.basis) : findingSection(finding, modes.truth),
    );
    if (quiz && !quiz.question) parts = [quiz.summary(supply.isLive || data.hasLessons)];
    else if (step.kind !== "call") parts = step.kind === "blanket" ? [] : note(stepNote(step));
    else if (isWaiting) parts = note([`Weighing ${step.candidate}…`]);
    else if (!findings.length)
      parts = note([
        "No evidence for this call",
        String(found ?? "This file is too small to hold it for every call. The app has it."),
      ]);
    this.evidence.replaceChildren(...parts);
    if (!quiz || (quiz.question && !quiz.isOpen))
      fitFindings(this.evidence, findings, quiz?.firstMistake ?? 0, showPaths);
    this.evidence.ariaBusy = String(isWaiting && !quiz);
    this.evidence.scrollTop = 0;
  }

  /** Z hides the paths through the other variables, so they are shown beside it. @param {GraphScene | undefined} scene */
  showInset(scene) {
    this.inset.hidden = !this.player.modes.truth;
    if (this.inset.hidden) return;
    this.insetView ??= new GraphView();
    if (!this.inset.firstChild) this.inset.append(this.insetView.root);
    this.insetView.show(scene ?? { key: "none", title: "True paths", nodes: [], edges: [] });
  }

  /** After a pause, so that a held key does not queue a sentence for every step. @param {string} counter */
  announce(counter) {
    clearTimeout(this.speaking);
    this.speaking = setTimeout(() => {
      const text = `${counter}. ${this.sentence.textContent}`;
      if (this.spoken.textContent !== text) this.spoken.textContent = text;
    }, PAUSE_MILLISECONDS);
  }

  destroy() {
    clearTimeout(this.speaking);
    this.observer.disconnect();
    this.insetView?.destroy();
  }
}
