/** What a gate does with its findings: it prints them, writes them as three files, and adds them to CI's summary. */
import { toJson } from "../formats/write/json.js";
import type { OutputFolder } from "../output-folder.js";
import { appendStepSummary } from "./step-summary.js";
import { print, say } from "./terminal.js";

export interface Publication<T> {
  /** The files' name, less their extension. */
  name: string;
  terminal(data: T): string;
  markdown(data: T, maxBytes?: number): string;
  page(data: T): string;
}

export const publishedFiles = ({ name }: { name: string }): string[] => [`${name}.json`, `${name}.md`, `${name}.html`];

export function publish<T>(folder: OutputFolder<string>, publication: Publication<T>, data: T): void {
  const { name, terminal, markdown, page } = publication;
  const [json, md, html] = publishedFiles(publication);
  print(terminal(data));
  const written = folder.write({ [json]: toJson(data), [md]: markdown(data), [html]: page(data) });
  appendStepSummary(name, (room) => markdown(data, room));
  if (written) say(`Wrote ${json}, ${md} and ${html} to ${folder.path}`);
}
