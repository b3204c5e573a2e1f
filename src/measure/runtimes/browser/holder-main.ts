/** The entry point of the page that holds the workers' frames. */

/** Each names a frame by its address. */
export type FrameOrder = { open: string } | { close: string };

const line = new WebSocket(location.href.replace("http", "ws"));

line.onmessage = ({ data }: MessageEvent<string>) => {
  const order: FrameOrder = JSON.parse(data);
  if ("close" in order) return document.getElementById(order.close)?.remove();
  const frame = document.createElement("iframe");
  document.body.append(Object.assign(frame, { id: order.open, src: order.open, allow: "cross-origin-isolated" }));
};

// A browser ends with its last window, so none is left behind by a harness that was killed.
line.onclose = () => window.close();
