/** A page's one set of controls. What they say is kept in the URL's fragment, so that a reload or a link gives the same view. */
import { type Content, type Html, html } from "../pages/html.js";
import { append, element } from "./dom.js";

export function switchGroup(
  legend: string,
  type: "radio" | "checkbox",
  choices: [value: string, label: Content][],
): Html {
  const inputs = choices.map(
    ([value, label], at) =>
      html`<label><input type="${type}" name="${legend.toLowerCase()}" value="${value}" ${(type === "checkbox" || at === 0) && "checked"}>${label}</label>`,
  );
  return html`<fieldset><legend>${legend}</legend>${inputs}</fieldset>`;
}

/** The first option starts out chosen. */
export const radios = (legend: string, options: string[]): Html =>
  switchGroup(
    legend,
    "radio",
    options.map((value) => [value, value]),
  );

/** Its first choice is all of them, and has the value "". */
export function menu(label: string, options: string[]): Html {
  const [name, items] = [
    label.toLowerCase(),
    options.map((option) => html`<option value="${option}">${option}</option>`),
  ];
  return html`<div class="field"><label for="${name}">${label}</label><select id="${name}" name="${name}"><option value="">all</option>${items}</select></div>`;
}

export const inFragment = (): URLSearchParams => new URLSearchParams(location.hash.slice(1));

/** `values` of `undefined` takes the name out. */
export function keepInFragment(name: string, values: string[] | undefined): void {
  const fragment = inFragment();
  fragment.delete(name);
  for (const value of values ?? []) fragment.append(name, value);
  history.replaceState(null, "", `#${fragment}`);
}

type Field = HTMLInputElement | HTMLSelectElement;

const isSwitch = (field: Field): field is HTMLInputElement => field.type === "radio" || field.type === "checkbox";

export class Controls {
  readonly form: HTMLElement;
  private readonly fields: Field[];
  private readonly defaults: Map<string, string[]>;

  constructor(content: Content, onChange: () => void) {
    this.form = append(
      element("#controls"),
      html`<form class="card switches" aria-label="Controls" autocomplete="off">${content}</form>`,
    );
    this.fields = [...this.form.querySelectorAll<Field>("input, select")];
    this.defaults = new Map(this.fields.map(({ name }) => [name, this.chosen(name)]));
    this.restore();
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("input", () => {
      for (const [name, usual] of this.defaults) {
        const values = this.chosen(name);
        // An empty value says that nothing is ticked.
        keepInFragment(
          name,
          JSON.stringify(values) === JSON.stringify(usual) ? undefined : values.length > 0 ? values : [""],
        );
      }
      onChange();
    });
    addEventListener("hashchange", () => this.restore());
  }

  chosen(name: string): string[] {
    return this.fields.flatMap((field) =>
      field.name === name && (!isSwitch(field) || field.checked) ? field.value : [],
    );
  }

  /** A link may be to another report, so a value that is not offered here is passed over. */
  private restore(): void {
    const fragment = inFragment();
    for (const [name, usual] of this.defaults) {
      const own = this.fields.filter((field) => field.name === name);
      const offered = own.flatMap((field) =>
        field instanceof HTMLSelectElement ? [...field.options].map(({ value }) => value) : field.value,
      );
      const isKnown = (value: string): boolean =>
        own[0].type === "search" || (own[0].type === "checkbox" && value === "") || offered.includes(value);
      const given = fragment.getAll(name).filter(isKnown);
      const values = given.length > 0 ? given : usual;
      for (const field of own) {
        if (isSwitch(field)) field.checked = values.includes(field.value);
        else field.value = values[0];
      }
    }
  }
}
