// Runs in each page before the app does. `window.awaitsRun` is true from the moment that the page
// asks the server for a run of its script until a run has ended. The arguments are field numbers
// and a status of Streamlit's protocol buffers.
(rerunField, finishedField, interrupted) => {
  /** A message's top-level fields: a number's value, or anything else's length. */
  function fieldsOf(data) {
    const bytes = new Uint8Array(data);
    const fields = new Map();
    let at = 0;
    const varint = () => {
      let value = 0;
      for (let scale = 1; ; scale *= 128) {
        const byte = bytes[at++];
        value += (byte & 127) * scale;
        if (!(byte & 128)) return value;
      }
    };
    while (at < bytes.length) {
      const tag = varint();
      const value = varint();
      fields.set(tag >> 3, value);
      if ((tag & 7) === 2) at += value;
    }
    return fields;
  }

  window.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      this.addEventListener("message", ({ data }) => {
        const status = fieldsOf(data).get(finishedField);
        if (status !== undefined && status !== interrupted) window.awaitsRun = false;
      });
    }

    send(data) {
      if (fieldsOf(data).has(rerunField)) window.awaitsRun = true;
      super.send(data);
    }
  };
}
