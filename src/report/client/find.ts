import { element } from "./dom.js";

/** Hides the tasks whose group and name lack one of the words typed. */
export function wireFinding(): void {
  const box = document.querySelector<HTMLInputElement>("#find");
  box?.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/);
    const cards = [...document.querySelectorAll<HTMLElement>(".group")];
    for (const card of cards) {
      const rows = [...card.querySelectorAll<HTMLElement>("tbody tr")];
      for (const row of rows) {
        const text = `${element("h3", card).textContent} ${element("th", row).textContent}`.toLowerCase();
        row.hidden = !words.every((word) => text.includes(word));
      }
      card.hidden = rows.every(({ hidden }) => hidden);
    }
    element("#none").hidden = cards.some(({ hidden }) => !hidden);
  });
}
