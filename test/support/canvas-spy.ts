/** Runs in a page before its script. Each canvas then has what was `written` on it, and what of that was `cut` off. */
export function spyOnCanvases() {
  const { fillText, clearRect } = CanvasRenderingContext2D.prototype;
  window.allWritten = [];
  CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
    window.allWritten.push(text);
    this.canvas.written?.push(text);
    const { actualBoundingBoxLeft: left, actualBoundingBoxRight: right } = this.measureText(text);
    const { a, e } = this.getTransform();
    const isOutside = a * (rest[0] - left) + e < -1 || a * (rest[0] + right) + e > this.canvas.width + 1;
    if (isOutside || text.includes("…")) this.canvas.cut?.push(text);
    fillText.call(this, text, ...rest);
  };
  CanvasRenderingContext2D.prototype.clearRect = function (...area) {
    Object.assign(this.canvas, { written: [], cut: [] });
    clearRect.apply(this, area);
  };
}
