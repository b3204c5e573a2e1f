/** The entry point of the page that holds the workers' frames. Told an address, it opens that frame, or closes it. */
const line = new WebSocket(location.href.replace("http", "ws"));

line.onmessage = ({ data: address }: MessageEvent<string>) => {
  const open = document.getElementById(address);
  if (open) return open.remove();
  const frame = document.createElement("iframe");
  document.body.append(Object.assign(frame, { id: address, src: address, allow: "cross-origin-isolated" }));
};

// A browser ends with its last window, so none is left behind by a harness that was killed.
line.onclose = () => window.close();
