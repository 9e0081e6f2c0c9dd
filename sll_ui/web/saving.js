// @ts-check
// The Save menu. Python writes every picture, from the scene as the user has arranged it. An offline
// page has no Python, so it saves the pictures that were written into it, or else its canvas.

const PICTURE_KINDS = {
  svg: { label: "SVG", use: "for slides and papers", type: "image/svg+xml" },
  png: { label: "PNG", use: "for anywhere", type: "image/png" },
  tex: { label: "TikZ", use: "for LaTeX", type: "text/x-tex" },
};
/** @typedef {keyof typeof PICTURE_KINDS} PictureFormat */

/** @param {GraphView} view */
function saveMenu(view) {
  const menu = element("div", { class: "save-menu", hidden: "" });
  const setOpen = (/** @type {boolean} */ isOpen) => {
    menu.hidden = !isOpen;
    opener.setAttribute("aria-expanded", String(isOpen));
  };
  const choice = (/** @type {PictureFormat} */ format) => {
    const { label, use } = PICTURE_KINDS[format];
    const save = () => {
      setOpen(false);
      savePicture(view, format);
    };
    return button([element("b", {}, label), element("small", {}, use)], undefined, save, {
      "aria-label": label,
    });
  };
  const toggle = () => {
    const formats = /** @type {PictureFormat[]} */ (Object.keys(PICTURE_KINDS));
    menu.replaceChildren(
      ...formats
        .filter((format) => requests.carry || format === "png" || view.scene.files?.[format])
        .map(choice),
    );
    setOpen(Boolean(menu.hidden));
  };
  const opener = button("Save", "Save this graph as a picture", toggle, {
    "aria-expanded": "false",
  });
  const onkeydown = (/** @type {KeyboardEvent} */ { key }) => key === "Escape" && setOpen(false);
  view.canvas.addEventListener("pointerdown", () => setOpen(false), true);
  return element("div", { class: "save", onkeydown }, opener, menu);
}

/** @param {GraphView} view @param {PictureFormat} format */
async function savePicture(view, format) {
  const stem = (view.scene.title ?? "")
    .split(" · ")[0]
    .replace(/[^\p{L}\p{N}+]+/gu, "-")
    .replace(/^-|-$/g, "")
    .slice(0, 60);
  const download = (/** @type {BlobPart} */ content) => {
    const href = URL.createObjectURL(new Blob([content], { type: PICTURE_KINDS[format].type }));
    element("a", { href, download: `${stem || "graph"}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  const written = view.scene.files?.[format];
  if (requests.carry) {
    const base64 = await requests.ask("picture", { format, scene: arrangedScene(view) });
    download(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)));
  } else if (written) download(written);
  else snapshotOf(view).toBlob((blob) => blob && download(blob));
}

/** What `scene_from` reads. @param {GraphView} view */
function arrangedScene(view) {
  const { title = "", legend = {}, edges } = view.scene;
  return {
    title,
    legend: Object.fromEntries(Object.entries(legend).map(([key, text]) => [key, text || ""])),
    nodes: [...view.boxes.values()],
    edges,
    routes: edges.map(({ from, to }) => [from, to, view.router.route(from, to).curves]),
  };
}

/** The pane at twice its size, with the title above and the legend below. @param {GraphView} view */
function snapshotOf(view) {
  const { network, theme, scene } = view;
  const [width, height, entries] = [
    view.canvas.clientWidth,
    view.canvas.clientHeight,
    legendEntries(scene),
  ];
  const picture = element("canvas", {
    width: 2 * width,
    height: 2 * (height + 44 + 20 * entries.length),
  });
  const pen = /** @type {Pen} */ (picture.getContext("2d"));
  pen.fillStyle = theme.paper;
  pen.fillRect(0, 0, picture.width, picture.height);
  pen.scale(2, 2);
  const [position, scale] = [network.getViewPosition(), network.getScale()];
  for (const zoom of [2, 1]) {
    network.setSize(`${zoom * width}px`, `${zoom * height}px`);
    network.moveTo({ position, scale: zoom * scale });
    network.redraw();
    if (zoom === 2) pen.drawImage(network.canvas.frame.canvas, 0, 34, width, height);
  }
  Object.assign(pen, {
    fillStyle: theme.ink,
    font: `600 16px ${FONT.face}`,
    textBaseline: "middle",
  });
  pen.fillText(scene.title ?? "", 12, 20, width - 24);
  pen.font = `13px ${FONT.face}`;
  entries.forEach(({ kind, role, text }, k) => {
    const y = height + 46 + 20 * k;
    if (kind === "edge")
      paintEdge(
        pen,
        [
          [12, y],
          [38, y],
        ],
        { role, directed: false },
        theme,
      );
    if (kind === "node") {
      const { fill, stroke, dashes = [] } = nodePaint(role, theme);
      Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: 2 }).setLineDash(
        dashes,
      );
      paintPolygon(pen, cornersOf({ x: 25, y, width: 24, height: 12 }));
    }
    pen.fillStyle = theme.ink;
    pen.fillText(text, kind === "note" ? 12 : 44, y, width - 56);
  });
  return picture;
}
