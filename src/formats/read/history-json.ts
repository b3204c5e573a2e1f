import { HISTORY_VERSION, type History, historySchema } from "../../results/history.js";
import { UsageError } from "../../usage-error.js";
import { checked } from "./checked.js";
import { checkVersion } from "./matmark-json.js";

export function fromHistoryJson(data: object): History {
  checkVersion(data, HISTORY_VERSION);
  const history = checked(historySchema, data);
  const ids = new Set(history.points.map(({ id }) => id));
  const stray = history.rows.flatMap(({ ratios }) => ratios).find(({ id }) => !ids.has(id));
  if (stray) throw new UsageError(`it has a ratio for "${stray.id}", which is not among its points`);
  return history;
}
