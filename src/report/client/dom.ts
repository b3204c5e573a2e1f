import { type Content, type Html, html } from "../pages/html.js";

export function element(selector: string, within: ParentNode = document): HTMLElement {
  const found = within.querySelector<HTMLElement>(selector);
  if (found === null) throw new Error(`the page has no ${selector}`);
  return found;
}

/** Adds markup at the end of `parent`, and gives its last element. */
export function append(parent: HTMLElement, markup: Html): HTMLElement {
  parent.insertAdjacentHTML("beforeend", markup.text);
  return parent.lastElementChild instanceof HTMLElement ? parent.lastElementChild : parent;
}

export function download(name: string, address: string): void {
  Object.assign(document.createElement("a"), { download: name.replace(/[^\w.-]+/g, "-"), href: address }).click();
}

export interface MenuChoice {
  value: string;
  label: Content;
  checked: boolean;
}

export function switchGroup(legend: string, type: "radio" | "checkbox", choices: MenuChoice[]): Html {
  const name = legend.toLowerCase();
  const inputs = choices.map(
    ({ value, label, checked }) =>
      html`<label><input type="${type}" name="${name}" value="${value}" ${checked && "checked"}>${label}</label>`,
  );
  return html`<fieldset><legend>${legend}</legend>${inputs}</fieldset>`;
}

/** The first option starts out chosen. */
export function radios(legend: string, options: string[]): Html {
  return switchGroup(
    legend,
    "radio",
    options.map((value, at) => ({ value, label: value, checked: at === 0 })),
  );
}

export function chosen(switches: HTMLElement, name: string): string[] {
  return [...switches.querySelectorAll<HTMLInputElement>(`input[name="${name}"]:checked`)].map(({ value }) => value);
}

/** A drop-down list that redraws the area below it. */
export function picker(
  parent: HTMLElement,
  label: string,
  options: string[],
  start: number,
  draw: (area: HTMLElement, index: number) => void,
): void {
  const items = options.map((option, at) => html`<option ${at === start && "selected"}>${option}</option>`);
  const select = append(parent, html`<label>${label} <select>${items}</select></label>`).querySelector("select");
  const area = append(parent, html`<div></div>`);
  select?.addEventListener("change", () => draw(area, select.selectedIndex));
  draw(area, start);
}
