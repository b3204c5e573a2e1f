/** Colours: the page's own, and one for each backend. */
import { builtIn } from "../../backends/catalogue.js";

export const FONT = "system-ui, sans-serif";

/** Okabe and Ito's colour-blind-safe set, with a grey for their black so that it shows on a dark page; then seven more. */
const PALETTE = [
  "#0072b2",
  "#56b4e9",
  "#009e73",
  "#8a8f98",
  "#e69f00",
  "#d55e00",
  "#cc79a7",
  "#8a6fd6",
  "#aa4499",
  "#d9c927",
  "#999933",
  "#44aa99",
  "#a0673c",
  "#e8596b",
  "#7fbf3f",
];

export type Colours = (backend: string) => string;

/** A built-in backend keeps its colour from one report to the next. Colours repeat only beyond fifteen backends. */
export function coloursFor(backends: string[]): Colours {
  const taken = backends.map((backend) => builtIn(backend)?.colour);
  const unused = [0, 4, 2, 5, 6, 1, 9, 3, 10, 11, 12, 13, 14, 7, 8].filter((at) => !taken.includes(at));
  const others = backends.filter((_, at) => taken[at] === undefined);
  const assigned = new Map(others.map((backend, at) => [backend, unused[at] ?? at % PALETTE.length]));
  return (backend) => PALETTE[assigned.get(backend) ?? builtIn(backend)?.colour ?? 0];
}

export type Theme = Record<"ink" | "faint" | "rule" | "card" | "alarm" | "accent", string>;

/** A canvas cannot read the style sheet's variables, so they are resolved through an element. */
export function currentTheme(): Theme {
  const probe = document.body.appendChild(document.createElement("span"));
  const [ink, faint, rule, card, alarm, accent] = ["ink", "faint", "rule", "card", "alarm", "accent"].map((name) => {
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color;
  });
  probe.remove();
  return { ink, faint, rule, card, alarm, accent };
}

const SHAPES = ["circle", "rect", "triangle", "rectRot", "crossRot", "star", "cross", "rectRounded"] as const;

export interface Marker {
  pointStyle: (typeof SHAPES)[number];
  pointRadius: number;
  borderWidth: number;
  borderColor: string;
  backgroundColor: string;
}

/** Series differ in shape as well as in colour. The shape goes with the colour, so a backend has the same one in every chart. */
export function markerFor(colour: string): Marker {
  return {
    pointStyle: SHAPES[Math.max(0, PALETTE.indexOf(colour)) % SHAPES.length],
    pointRadius: 4.5,
    borderWidth: 2,
    borderColor: colour,
    backgroundColor: colour,
  };
}
