import type { Html } from "../pages/html.js";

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
