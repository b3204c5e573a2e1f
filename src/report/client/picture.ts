/** A chart as a PNG that can stand alone: under its title and machine, and above its key. */
import { download } from "./dom.js";
import { currentTheme, FONT } from "./theme.js";

const [MARGIN, LINE] = [16, 19];

function wrapped(pen: CanvasRenderingContext2D, text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && pen.measureText(longer).width <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Everything is read from the chart's card. */
export function savePicture(card: HTMLElement, canvas: HTMLCanvasElement): void {
  const picture = document.createElement("canvas");
  const [pen, theme, { clientWidth: width, clientHeight: height }] = [picture.getContext("2d"), currentTheme(), canvas];
  if (pen === null) return;
  const textsOf = (selector: string): string[] =>
    [...card.querySelectorAll(selector)].map((each) => each.textContent ?? "");
  const linesOf = (texts: string[], size: string, colour: string): { text: string; font: string; colour: string }[] => {
    pen.font = `${size} ${FONT}`;
    return texts.flatMap((text) => wrapped(pen, text, width)).map((text) => ({ text, font: pen.font, colour }));
  };
  const [title] = textsOf("h3");
  const about = [...textsOf(".machine"), document.body.dataset.machine ?? ""];
  const above = [...linesOf([title], "600 15px", theme.ink), ...linesOf(about, "12px", theme.faint)];
  const below = linesOf(textsOf(":scope > p"), "12px", theme.faint);
  const scale = Math.max(1, canvas.width / width);
  picture.width = scale * (width + 2 * MARGIN);
  picture.height = scale * (height + 3 * MARGIN + LINE * (above.length + below.length));
  pen.scale(scale, scale);
  Object.assign(pen, { fillStyle: theme.card, textBaseline: "top" }).fillRect(0, 0, picture.width, picture.height);
  for (const [at, { text, font, colour }] of [...above, ...below].entries()) {
    const y = MARGIN + LINE * at + (at < above.length ? 0 : height + MARGIN);
    Object.assign(pen, { font, fillStyle: colour }).fillText(text, MARGIN, y, width);
  }
  pen.drawImage(canvas, MARGIN, 1.5 * MARGIN + LINE * above.length, width, height);
  download(`${title}.png`, picture.toDataURL("image/png"));
}
