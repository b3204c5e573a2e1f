/** Keeps the reader's place through a redraw, and shows where a table goes on. */
import { groupBy } from "../../results/keys.js";
import { element } from "./dom.js";

/** The folds that are open and the tables that are scrolled, by name. They stay so even while a filter hides them. */
const opened = new Map<string, boolean>();
const scrolled = new Map<string, [left: number, top: number]>();

function named<E extends HTMLElement>(selector: string, nameOf: (each: E) => unknown): [string, E][] {
  const titleOf = (each: E): string => `${each.closest("figure")?.querySelector("h3")?.textContent} ${nameOf(each)}`;
  return [...groupBy([...document.querySelectorAll<E>(selector)], titleOf)].flatMap(([title, alike]) =>
    alike.map((each, at): [string, E] => [`${title} ${at}`, each]),
  );
}

const folds = (): [string, HTMLDetailsElement][] => named("details", (fold) => fold.firstElementChild?.textContent);
const boxes = (): [string, HTMLElement][] => named(".scroll", (box) => box.getAttribute("aria-label"));

function markMore(): void {
  const extents = boxes().map(([, box]) => [box, box.scrollWidth - box.clientWidth, box.scrollLeft] as const);
  for (const [{ parentElement: frame }, hidden, passed] of extents) {
    frame?.classList.toggle("wide", hidden > 1);
    frame?.classList.toggle("more", hidden - passed > 1);
  }
}

for (const event of ["toggle", "resize"]) addEventListener(event, markMore, true);
addEventListener("scroll", ({ target }) => target !== document && markMore(), true);

export function inPlace(redraw: () => void): void {
  const [main, top] = [element("main"), scrollY];
  for (const [name, fold] of folds()) opened.set(name, fold.open);
  for (const [name, box] of boxes()) scrolled.set(name, [box.scrollLeft, box.scrollTop]);
  // An emptied page would scroll to its top.
  main.style.minHeight = `${main.offsetHeight}px`;
  redraw();
  for (const [name, fold] of folds()) fold.open = opened.get(name) ?? fold.open;
  for (const [name, box] of boxes()) box.scrollTo(...(scrolled.get(name) ?? [0, 0]));
  main.style.minHeight = "";
  scrollTo(0, top);
  markMore();
}
