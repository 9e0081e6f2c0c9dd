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
    this.context = element("div", { class: "context", "data-testid": "search-context" });
    this.actions = element("div", { class: "actions" });
    this.spoken = element("div", { class: "unseen", role: "status", "aria-live": "polite" });
    this.counter = element("div", { class: "counter", "data-testid": "step-counter" });
    this.inset = element("div", { class: "inset", hidden: "" });
    /** @type {GraphView | undefined} */
    this.insetView = undefined;
    /** @type {GraphView | undefined} What another variable's search found. */
    this.answerView = undefined;
    this.methods = element(
      "div",
      { class: "methods", role: "group", "aria-label": "Method", hidden: "" },
      ["sll+c", "sll+g"].map((method) =>
        button(
          method.toUpperCase(),
          player.data.code[method]?.title,
          () => player.chooseMethod(method),
          { value: method },
        ),
      ),
    );
    this.every = element("input", { type: "checkbox", onchange: () => player.toggleMode("every") });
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
      oninput: () => player.seek(Number(this.scrub.value)),
    });
    this.modes = element("div", { class: "modes" }, this.modeButtons());
    /** @type {Record<string, unknown>} What each panel shows, so that it is refilled only for a change. */
    this.showing = {};
    this.explained = 0; // the finding whose true paths are drawn
    /** @type {number | undefined} */
    this.speaking = undefined;

    player.graph.canvas.after(this.inset);
    player.graph.title.after(this.methods);
    const words = element("div", { class: "words" }, this.context, this.sentence);
    const story = element("div", { class: "story" }, words, this.actions);
    const side = player.trace ? [this.evidence, this.sets] : [this.curve];
    const kinds = [
      "player",
      player.trace ? "tracing" : "building",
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
      player.trace
        ? element(
            "label",
            {
              class: "free jump every",
              title: "Also stop at the calls of other variables' searches (E)",
            },
            this.every,
            "Every call",
          )
        : null,
      element("div", { class: "track free jump" }, this.marks, this.scrub),
      this.counter,
      fullScreenButton(root),
    );
  }

  /** @param {string} name */
  press(name) {
    const found = this.modes.querySelector(`[data-mode=${name}]`);
    return found instanceof HTMLButtonElement ? found.click() : false;
  }

  /** The outline is one stop for Tab, and Up and Down move within it. @param {number} by */
  moveInOutline(by) {
    const rows = [...this.outline.querySelectorAll("button")].filter((row) => !row.disabled);
    const at = rows.findIndex((row) => row.matches(":focus"));
    if (at >= 0) rows[at + by]?.focus();
    return at >= 0;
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
    const { track, modes } = this.player;
    drawMarks(this.marks, modes.predict ? [] : track.marks(), track.count);
  }

  /** @param {string} text */
  showWait(text) {
    this.showPosition(this.player.trace?.counter ?? "", false);
    this.root.ariaBusy = "true";
    this.sentence.replaceChildren(text);
    for (const panel of [this.actions, this.evidence, this.sets]) panel.replaceChildren();
    this.showing.evidence = this.showing.actions = undefined;
  }

  /** @param {Frame} frame */
  show(frame) {
    const { graph, build, walk, index, quiz, data } = this.player;
    this.root.ariaBusy = "false";
    this.root.classList.toggle("ending", !quiz && (walk?.stop.phase ?? 0) >= BLANKET);
    this.showFinalDag(frame.scene.key === "final");
    graph.show(frame.scene);
    this.showPosition(frame.counter, frame.step?.kind === "call" && !quiz?.isOpen);
    if (this.isNew("code", `${frame.algorithm} ${frame.lines}`)) {
      this.code.replaceChildren(...codeLines(data.code[frame.algorithm], frame.lines));
      centerOn(this.code, ".now");
    }
    const choose = (/** @type {string} */ name, /** @type {boolean} */ comesFirst) =>
      this.player.send("choose", { name, comesFirst });
    if (this.isNew("sets", `${frame.step?.key} ${quiz?.isOpen}`) || !this.sets.firstChild) {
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
    this.showActions();
    if (frame.step) this.showEvidence(frame.step, frame.scene);
    if (build?.curve) this.curve.replaceChildren(...scoreCurve(build.curve, index));
    this.announce(frame.counter);
  }

  /** @param {boolean} isShown */
  showFinalDag(isShown) {
    const { graph, modes } = this.player;
    if (!this.isNew("final", isShown && modes.method)) return;
    this.root.classList.toggle("final", isShown);
    this.methods.hidden = !isShown;
    for (const choice of this.methods.querySelectorAll("button"))
      choice.ariaPressed = String(choice.value === modes.method);
    if (isShown) {
      graph.root.dataset.testid = "final-dag";
      this.showInset(undefined);
    } else delete graph.root.dataset.testid;
  }

  /** @param {string} counter @param {boolean} isCall */
  showPosition(counter, isCall) {
    const { track, trace, modes } = this.player;
    this.counter.textContent = this.scrub.ariaValueText = counter;
    this.scrub.max = String(track.count - 1);
    this.scrub.value = String(track.at);
    if (this.isNew("track", track.key)) this.showMarks();
    this.every.checked = modes.every;
    const context = (!modes.predict && trace?.context) || "";
    if (this.isNew("context", context)) this.context.replaceChildren(...sentenceParts(context));
    this.root.classList.toggle("inside", !modes.predict && Boolean(trace?.walk.asker));
    this.showOutline();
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
    const { walk, build, quiz, modes } = player;
    const place = walk
      ? `${walk.trail.slice(0, -1)} ${walk.stop.variable} ${walk.stop.phase}`
      : build?.rowAt(player.index);
    if (!this.isNew("outline", modes.predict ? `${quiz?.at} ${quiz?.tally}` : place)) return;
    const phases = build?.outline.map(({ id, label, badge, start }) => {
      return { label, badge, indent: 0, isCurrent: id === place, go: () => player.go(start) };
    });
    const rows = modes.predict
      ? (quiz?.questionList((at) => player.move(at - quiz.at)) ?? [])
      : outlineButtons(walk?.outline() ?? phases ?? [], () => player.arrive());
    refill(this.outline, rows, "[aria-current]");
    centerOn(this.outline, "[aria-current]");
  }

  showWalkActions() {
    const { player } = this;
    const { walk, supply, isDagAskedFor } = player;
    if (!walk) return;
    const [canEnter, canLeave] = [walk.searchOf(walk.stop).length > 0, Boolean(walk.asker)];
    const isOffered = walk.isAtEnd && player.data.finalDag === "offered" && !supply.dags;
    if (!this.isNew("actions", `${canEnter} ${canLeave} ${isOffered} ${isDagAskedFor}`)) return;
    const lead = { class: "play" };
    const dagLabel = isDagAskedFor ? "Cancel" : "Build the final DAG";
    refill(this.actions, [
      canEnter
        ? button("Step into", "Walk through that search (Down)", () => player.stepInto(), lead)
        : null,
      canLeave
        ? button("Step out", "Back to the search that asked (Up)", () => player.stepOut())
        : null,
      isOffered ? button(dagLabel, undefined, () => player.askForDag(!isDagAskedFor), lead) : null,
    ]);
  }

  showActions() {
    const { player } = this;
    const { quiz, data } = player;
    if (!quiz) return this.showWalkActions();
    if (!this.isNew("actions", `${quiz.at} ${quiz.answers}`)) return;
    if (!quiz.questions.length) return refill(this.actions, []);
    const lead = (
      /** @type {string} */ label,
      /** @type {string} */ title,
      /** @type {() => void} */ action,
    ) => button(label, title, action, { class: "play" });
    const next = quiz.isOpen
      ? quiz.answerButtons(() => player.repaint())
      : quiz.question
        ? lead("Next", "Go on (Right)", () => player.move(1))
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
    const key = `${step.key} ${Boolean(found)} ${quiz?.at} ${quiz?.isOpen}`;
    const isNew = this.isNew("evidence", key);
    // A link may be about a member that its call pushed out.
    const about = step.index === data.start ? data.about : undefined;
    const first =
      quiz?.firstMistake ??
      Math.max(
        0,
        findings.findIndex(({ other }) => other === about),
      );
    showPaths(isNew ? first : this.explained);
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
    if (quiz && !quiz.question) parts = [quiz.summary(supply.isLive)];
    else if (step.kind === "ask") return this.showAnswer(step);
    else if (step.kind === "blanket") parts = [];
    else if (isWaiting) parts = note([`Weighing ${step.candidate}…`]);
    else if (!findings.length)
      parts = note([
        "No evidence for this call",
        String(found ?? "This file is too small to hold it for every call. The app has it."),
      ]);
    this.evidence.replaceChildren(...parts);
    this.evidence.classList.remove("tight");
    if (!quiz || (quiz.question && !quiz.isOpen))
      fitFindings(this.evidence, findings, first, showPaths);
    this.evidence.classList.toggle(
      "tight",
      this.evidence.scrollHeight > this.evidence.clientHeight,
    );
    this.evidence.ariaBusy = String(isWaiting && !quiz);
    this.evidence.scrollTop = 0;
  }

  /** @param {AskStep} step */
  showAnswer(step) {
    const trace = /** @type {TraceFilm} */ (this.player.trace);
    const calls = trace.walk.searchOf(trace.walk.stop).filter(({ other }) => other === undefined);
    this.answerView ??= new GraphView();
    this.evidence.replaceChildren(answerSection(step, this.answerView.root, calls.length));
    this.evidence.ariaBusy = "false";
    this.answerView.show(trace.answerScene(step));
  }

  /** Z hides the paths through the other variables, so they are shown beside it. @param {GraphScene | undefined} scene */
  showInset(scene) {
    this.inset.hidden = !scene;
    if (!scene) return;
    this.insetView ??= new GraphView();
    if (!this.inset.firstChild) this.inset.append(this.insetView.root);
    this.insetView.show(scene);
  }

  /** After a pause, so that a held key does not queue a sentence for every step. @param {string} counter */
  announce(counter) {
    clearTimeout(this.speaking);
    this.speaking = setTimeout(() => {
      const whose = this.player.walk?.asker ? ` ${this.context.textContent}` : "";
      const text = `${counter}. ${this.sentence.textContent}${whose}`;
      if (this.spoken.textContent !== text) this.spoken.textContent = text;
    }, PAUSE_MILLISECONDS);
  }

  destroy() {
    clearTimeout(this.speaking);
    this.observer.disconnect();
    this.insetView?.destroy();
    this.answerView?.destroy();
  }
}
