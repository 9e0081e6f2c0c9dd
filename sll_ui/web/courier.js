// @ts-check
// The Streamlit component behind requests.js. It is apart from the graphs and the player, so that a
// reply neither runs the screen nor sends a film again.

/** @param {{data: string, setStateValue: (name: string, value: unknown) => void}} component */
export default function ({ data, setStateValue }) {
  const connect = () => {
    const requests = window.sllExplorer?.requests;
    if (!requests) return;
    requests.carry = (asked) => setStateValue("asked", asked);
    requests.deliver(JSON.parse(data));
  };
  if (window.sllExplorer) connect();
  else window.addEventListener("sll-explorer", connect, { once: true });
}
