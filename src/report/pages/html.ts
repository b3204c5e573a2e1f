/** Markup from templates. Whatever is put into one is escaped unless it is markup itself. */
import { headingText, isRightAligned, type TextTable } from "../text/table.js";

export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | undefined | Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  if (content === false || content === undefined) return "";
  return String(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export function html(strings: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(strings.map((text, at) => text + render(contents[at])).join(""));
}

/** A wide table scrolls within its own box, which takes the keyboard's focus for that. The frame shows that more follows. */
export function scrolling(label: string, table: Html): Html {
  return html`<div class="frame"><div class="scroll" role="region" tabindex="0" aria-label="${label}">${table}</div></div>`;
}

export function htmlTable(
  label: string,
  { head, rows }: { head: TextTable["head"]; rows: Content[][] },
  classes?: string,
): Html {
  const numeric = (at: number): Html => new Html(isRightAligned(head[at]) ? ' class="number"' : "");
  const cell = (content: Content, at: number, row: Content[]): Html => {
    if (at === 0) return html`<th scope="row">${content}</th>`;
    const runsOn = at === row.length - 1 && row.length < head.length;
    return runsOn
      ? html`<td class="reason" colspan="${head.length - at}">${content}</td>`
      : html`<td${numeric(at)}>${content}</td>`;
  };
  const headings = head.map((heading, at) =>
    heading ? html`<th scope="col"${numeric(at)}>${headingText(heading)}</th>` : html`<td></td>`,
  );
  return scrolling(
    label,
    html`<table class="${classes}"><thead><tr>${headings}</tr></thead><tbody>${rows.map((row) => html`<tr>${row.map(cell)}</tr>`)}</tbody></table>`,
  );
}

export function notices(lines: string[]): Html {
  return html`${lines.map((line) => html`<p class="notice">${line}</p>`)}`;
}
