import { figure } from "../../results/figures.js";
import { keyLabel } from "../../results/keys.js";
import type { TimedResult } from "../../results/schema.js";
import { html } from "../pages/html.js";
import { append } from "./dom.js";
import { addFigure, clear } from "./figure.js";
import { inUnit, TIME_TITLE, TIME_UNIT } from "./view-state.js";

/** One result's rounds, in a dialog. */
export function showRounds(result: TimedResult, colour: string): void {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.ariaLabel = `Rounds of ${keyLabel(result)}`;
  append(dialog, html`<form method="dialog"><button>Close</button></form>`);
  dialog.addEventListener("close", () => {
    clear(dialog);
    dialog.remove();
  });
  dialog.showModal();
  const rounds = result.roundsNs.map(inUnit);
  addFigure(dialog, {
    title: dialog.ariaLabel,
    hint: "Each dot is a round, in the order measured, and the line is their median. A step marks a new process or a busy spell of the machine.",
    height: 280,
    table: html`<p>${rounds.map(figure).join("; ")} ${TIME_UNIT.name}</p>`,
    chart: (theme) => ({
      type: "scatter",
      data: {
        datasets: [
          { data: rounds.map((y, at) => ({ x: at + 1, y })), backgroundColor: colour },
          {
            data: [0, rounds.length + 1].map((x) => ({ x, y: inUnit(result.medianNs) })),
            showLine: true,
            pointRadius: 0,
            borderWidth: 1,
            borderColor: theme.ink,
          },
        ],
      },
      options: {
        plugins: { legend: { display: false } },
        scales: {
          x: { max: rounds.length + 1, title: { display: true, text: "round" } },
          y: { min: 0, title: { display: true, text: TIME_TITLE } },
        },
      },
    }),
  });
}
