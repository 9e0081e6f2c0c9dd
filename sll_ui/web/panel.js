// @ts-check
// A Streamlit component that shows HTML from sll_ui/report, and tells Python which member is clicked.

/**
 * @param {{
 *   parentElement: ShadowRoot,
 *   data: { html: string },
 *   setTriggerValue: (name: string, value: number) => void,
 * }} component
 */
export default function ({ parentElement, data, setTriggerValue }) {
  const root = /** @type {HTMLElement} */ (parentElement.querySelector(".panel"));
  const focused = parentElement.activeElement?.textContent;
  const wasOpen = root.querySelector("details")?.open ?? false;
  root.innerHTML = data.html;
  root.querySelector("details")?.toggleAttribute("open", wasOpen);
  for (const button of root.querySelectorAll("button")) {
    if (button.textContent === focused) button.focus({ preventScroll: true });
  }
  root.onclick = (event) => {
    const row = /** @type {Element} */ (event.target).closest("[data-name]");
    if (row) setTriggerValue("pick", Number(row.getAttribute("data-name")));
  };
}
