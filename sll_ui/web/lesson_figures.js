// @ts-check
// What a page of a lesson shows beside its text. sll_ui/learn/pages.py describes the pages.

/** A lesson's own text marks its terms with two stars. @param {string} text */
function lessonText(text) {
  return sentenceParts(text, "**");
}

/** @param {any} figure @param {boolean} isAnswered */
function lessonFigure(figure, isAnswered) {
  if (figure.kind === "picture") return dataPicture(figure, isAnswered && figure.tells);
  if (figure.kind === "code")
    return element("div", { class: "code" }, codeLines(figure, figure.now));
  const row = (/** @type {string[]} */ cells) =>
    element(
      "tr",
      {},
      cells.map((cell) => element("td", {}, lessonText(cell))),
    );
  return element(
    "table",
    { class: "lesson-table" },
    element("caption", {}, figure.title),
    element(
      "thead",
      {},
      element(
        "tr",
        {},
        figure.head.map((/** @type {string} */ cell) => element("th", { scope: "col" }, cell)),
      ),
    ),
    element("tbody", {}, figure.rows.map(row)),
  );
}

/** The page's scene as one of its states has it. @param {GraphScene} scene @param {any} state @returns {GraphScene} */
function sceneInState(scene, { roles, marks, edges, title }) {
  const ids = new Map(scene.nodes.map(({ name, id }) => [name, id]));
  return {
    ...scene,
    title: title || scene.title,
    nodes: scene.nodes.map((node) => ({
      ...node,
      role: roles?.[node.name] ?? node.role,
      mark: marks?.[node.name] ?? node.mark,
    })),
    edges:
      edges?.map((/** @type {any} */ { source, target, directed, role, note }) => ({
        from: ids.get(source),
        to: ids.get(target),
        directed,
        role,
        title: note,
      })) ?? scene.edges,
  };
}

/**
 * A control with no options is a switch.
 * @param {{label: string, options: string[]}[]} controls @param {number[]} choices
 * @param {(control: number, choice: number) => void} choose
 */
function lessonControls(controls, choices, choose) {
  const choice = (
    /** @type {string} */ label,
    /** @type {number} */ k,
    /** @type {number} */ value,
    /** @type {boolean} */ isOn,
  ) =>
    button(label, undefined, () => choose(k, value), {
      "aria-pressed": String(isOn),
      "data-place": `${k} ${label}`,
    });
  const switches = controls.flatMap(({ label, options }, k) =>
    options.length ? [] : [choice(label, k, 1 - choices[k], choices[k] === 1)],
  );
  const row = (/** @type {string} */ label, /** @type {HTMLElement[]} */ buttons) =>
    buttons.length
      ? element(
          "div",
          { class: "choice-row", role: "group", "aria-label": label },
          element("small", {}, label),
          buttons,
        )
      : null;
  return [
    row("Hold fixed", switches),
    ...controls.map(({ label, options }, k) =>
      row(
        label,
        options.map((option, value) => choice(option, k, value, choices[k] === value)),
      ),
    ),
  ];
}

/**
 * Each part is marked apart, once all have been answered.
 * @param {{prompt: string, options: string[], answer: number, reason: string, finding?: any}[]} parts
 * @param {(number | null)[]} given @param {(part: number, option: number) => void} answer
 */
function questionParts(parts, given, answer) {
  const isAnswered = !given.includes(null);
  return parts.map((part, k) => {
    const buttons = part.options.map((option, value) =>
      button(option, undefined, () => isAnswered || answer(k, value), {
        "aria-pressed": String(given[k] === value),
        "aria-disabled": isAnswered && "true",
        "data-place": `${k} ${option}`,
      }),
    );
    const isRight = given[k] === part.answer;
    const reason = part.finding
      ? sentenceParts(answerReason(part.finding, "paths"))
      : lessonText(part.reason);
    const mark = element(
      "p",
      { class: isRight ? "mark is-right" : "mark is-wrong" },
      element("b", {}, isRight ? "✓ Right. " : `✗ The answer is “${part.options[part.answer]}”. `),
      reason,
    );
    return element(
      "div",
      { class: "part", role: "group", "aria-label": part.prompt.replaceAll("**", "") },
      element(
        "div",
        { class: "choice-row" },
        element("span", {}, lessonText(part.prompt)),
        buttons,
      ),
      isAnswered ? mark : null,
    );
  });
}
