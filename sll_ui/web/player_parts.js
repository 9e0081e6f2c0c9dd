// @ts-check
// The player's side panels: the outline, the pseudocode, the sets and the score's curve.

/** @typedef {{label: string, indent: number, badge?: number | string, isOpen?: boolean, isCurrent?: boolean, go?: () => void}} OutlineRow */
/** @typedef {{symbol: string, meaning: string, members?: {name: string, role: string}[], most?: number, choices?: "first" | "next"}} ShownSet */
/** @typedef {{title: string, lines: [number, number, string][], note?: string | null}} Listing */

const MOST_CHIPS = 9;

/** @param {OutlineRow[]} rows @param {() => void} onArrival */
function outlineButtons(rows, onArrival) {
  return rows.map(({ label, indent, badge, isOpen, isCurrent, go }) => {
    const visit = () => {
      go?.();
      onArrival();
    };
    return button([element("span", {}, label), element("small", {}, badge)], label, visit, {
      style: `padding-left:${0.4 + 0.7 * indent}em`,
      class: Boolean(isOpen) && "open",
      "aria-current": Boolean(isCurrent) && "step",
      tabindex: isCurrent ? 0 : -1,
      disabled: !go && "",
    });
  });
}

/** @param {Listing} listing @param {number[]} current */
function codeLines({ title, lines, note }, current) {
  const rows = lines.map(([number, depth, text]) =>
    element(
      "div",
      { class: current.includes(number) && "now" },
      element("small", {}, number),
      element("span", { style: `padding-left:${0.8 * depth}em` }, text),
    ),
  );
  return [element("h3", {}, title), ...rows, ...(note ? [element("p", {}, note)] : [])];
}

/** @param {ShownSet} set @param {Theme} theme @param {(name: string, comesFirst: boolean) => void} choose */
function setRow({ symbol, meaning, members, most = MOST_CHIPS, choices }, theme, choose) {
  const heading = [element("b", {}, symbol), element("small", {}, meaning)];
  if (!members) return element("div", {}, heading);
  const shown = choices
    ? members.map(({ name }) =>
        button(name, `Try ${name} ${choices}`, () => choose(name, choices === "first"), {
          class: "chip",
        }),
      )
    : members
        .slice(0, members.length > most + 1 ? most : undefined)
        .map(({ name, role }) =>
          paintChip(element("span", { class: "chip", title: name }, name), role, theme),
        );
  const rest = members.slice(shown.length);
  return element(
    "div",
    { class: choices && `choices ${choices}` },
    heading,
    shown,
    rest.length
      ? element(
          "small",
          {
            title: rest
              .slice(0, 200)
              .map(({ name }) => name)
              .join(", "),
          },
          `+${rest.length} more`,
        )
      : null,
    members.length ? null : element("small", {}, "(none)"),
  );
}

/**
 * The score at each step from `start` on. After the last, the best is marked.
 * @param {{start: number, scores: number[]}} curve @param {number} index
 */
function scoreCurve({ start, scores }, index) {
  const shape = (/** @type {string} */ tag, /** @type {Record<string, any>} */ attributes) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const [low, high] = [Math.min(...scores), Math.max(...scores)];
  const points = scores.map((score, k) => [
    6 + (288 * k) / Math.max(1, scores.length - 1),
    84 - (78 * (score - low)) / (high - low || 1),
  ]);
  const at = index - start >= scores.length ? scores.indexOf(high) : Math.max(0, index - start);
  const chart = shape("svg", {
    viewBox: "0 0 300 90",
    role: "img",
    "aria-label": "The score after each move",
  });
  chart.append(
    shape("polyline", {
      points: points.join(" "),
      fill: "none",
      stroke: COLORS.gray,
      "stroke-width": 1,
    }),
    shape("polyline", {
      points: points.slice(0, at + 1).join(" "),
      fill: "none",
      stroke: "currentColor",
      "stroke-width": 2.5,
    }),
    shape("circle", { cx: points[at][0], cy: points[at][1], r: 5, fill: COLORS.orange }),
  );
  return [
    element(
      "div",
      {},
      element("b", {}, `Score ${formatScore(scores[at])}`),
      element("small", {}, " higher is better"),
    ),
    chart,
  ];
}

/** @param {HTMLCanvasElement} canvas @param {number[]} marks @param {number} count */
function drawMarks(canvas, marks, count) {
  canvas.width = canvas.clientWidth;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = COLORS.orange;
  const places = new Set(
    marks.map((mark) => Math.round((mark / Math.max(1, count - 1)) * (canvas.width - 2))),
  );
  for (const x of places) pen.fillRect(x, 0, 1.5, canvas.height);
}

/** Refills a panel, and keeps the keyboard's place in it. @param {HTMLElement} panel @param {Child[]} children */
function refill(panel, children, focusOn = "button") {
  const hadFocus = panel.matches(":focus-within");
  panel.replaceChildren(...children.filter((child) => child instanceof Node));
  /** @type {HTMLElement | null} */
  const heir = panel.querySelector(focusOn);
  if (hadFocus) heir?.focus({ preventScroll: true });
}

/** @param {HTMLElement} panel @param {string} selector */
function centerOn(panel, selector) {
  /** @type {HTMLElement | null} */
  const row = panel.querySelector(selector);
  if (row) panel.scrollTop = row.offsetTop + row.offsetHeight - panel.clientHeight / 2;
}
