/** Error against condition number on log axes, then the hard kinds of matrix. */
import type { AccuracyRow } from "../../accuracy/survey.js";
import { EPSILON } from "../../reference/matrix.js";
import { distinct, groupBy } from "../../results/keys.js";
import { accuracyLead } from "../pages/accuracy-lead.js";
import { type Html, html, htmlTable } from "../pages/html.js";
import { type AccuracyTable, accuracyTables, shapesIn, worstAnswer } from "../text/accuracy.js";
import { Controls, radios } from "./controls.js";
import { append } from "./dom.js";
import { addFigure, clear, logAxis, powerOfTen } from "./figure.js";
import { type Colours, coloursFor, markerFor } from "./theme.js";

function tableOf({ title, head, rows }: AccuracyTable): Html {
  return htmlTable(
    title,
    {
      head,
      rows: rows.map((row) =>
        row.map((text) => (text.startsWith("FAIL") ? html`<span class="fail">${text}</span>` : text)),
      ),
    },
    "pinned unbroken",
  );
}

function addClimb(grid: HTMLElement, table: AccuracyTable, colourOf: Colours): void {
  const { title, source, head } = table;
  const conditions = distinct(source.map(({ condition }) => condition ?? 1));
  const series = head.slice(1).map((backend) => {
    const byCondition = groupBy(
      source.filter((row) => row.backend === backend),
      ({ condition }) => String(condition),
    );
    const data = conditions.map((x) => ({ x, y: worstAnswer(byCondition.get(String(x)) ?? [])?.error || Number.NaN }));
    return {
      label: backend,
      data,
      showLine: true,
      ...markerFor(colourOf(backend)),
      borderWidth: 1.5,
      pointRadius: 3,
    };
  });
  addFigure(grid, {
    title,
    hint: "The dashed line is ε·κ, the error that rounding the input alone can cause. A sound method stays near or below it. A gap is a refusal.",
    height: 380,
    table: tableOf(table),
    chart(theme) {
      const data = conditions.map((x) => ({ x, y: EPSILON[source[0].precision] * x }));
      return {
        type: "scatter",
        data: {
          datasets: [
            ...series,
            {
              label: "ε·κ",
              data,
              showLine: true,
              pointRadius: 0,
              pointStyle: "line",
              borderDash: [6, 4],
              borderWidth: 1.5,
              borderColor: theme.ink,
            },
          ],
        },
        options: {
          plugins: { legend: { labels: { usePointStyle: true } } },
          scales: {
            x: logAxis("condition number κ", powerOfTen, { min: conditions[0], max: conditions.at(-1) }),
            y: logAxis("worst relative error", powerOfTen),
          },
        },
      };
    },
  });
}

export function accuracyView(app: HTMLElement, rows: AccuracyRow[], onChange: () => void): () => void {
  const colourOf = coloursFor(distinct(rows.map(({ backend }) => backend)));
  const controls = new Controls(radios("Size", ["all", ...shapesIn(rows)]), onChange);
  return () => {
    const [size] = controls.chosen("size");
    const shown = rows.filter(({ shape }) => size === "all" || shape === size);
    clear(app);
    append(app, accuracyLead(shown));
    const tables = accuracyTables(shown).filter(({ head }) => head.length > 1);
    for (const [precision, own] of groupBy(tables, ({ source }) => source[0].precision)) {
      const grid = append(app, html`<h2>${precision}</h2><div class="grid"></div>`);
      for (const table of own) {
        if (table.source[0].condition !== undefined) addClimb(grid, table, colourOf);
        else append(app, html`<div class="card"><h3>${table.title}</h3>${tableOf(table)}</div>`);
      }
    }
  };
}
