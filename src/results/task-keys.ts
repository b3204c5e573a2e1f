/** The names that a bench file's tasks have in results. */
import { groupBy, type Key, keyOf } from "./keys.js";

/** `file` has forward slashes. */
interface Named {
  file: string;
  group?: string;
  name: string;
}

/**
 * A task with no group goes by its file's name. A group has its file's path before it if another file has one of its
 * name. A task that comes a second time is in "group #2".
 */
export function keysOf(tasks: Named[]): Key[] {
  const groupOf = ({ file, group }: Named): string => group ?? file.replace(/.*\//, "");
  const shared = [...groupBy(tasks, groupOf)].flatMap(([group, own]) =>
    own.some(({ file }) => file !== own[0].file) ? group : [],
  );
  const taken = new Set<string>();
  return tasks.map((task) => {
    const whole = shared.includes(groupOf(task)) ? [task.file, task.group].filter(Boolean).join(" > ") : groupOf(task);
    for (let turn = 1; ; turn++) {
      const key = {
        operation: turn > 1 ? `${whole} #${turn}` : whole,
        shape: "",
        precision: "",
        backend: task.name || "(unnamed)",
      };
      if (taken.has(keyOf(key))) continue;
      taken.add(keyOf(key));
      return key;
    }
  });
}
