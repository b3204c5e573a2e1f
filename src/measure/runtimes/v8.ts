/** What a Node process can ask of its engine. */
import { getHeapStatistics, setFlagsFromString } from "node:v8";

/** What V8 has allocated and not yet collected, typed arrays' contents included. */
export function heapBytes(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

/** Code that has been hot meanwhile is optimised when it next runs. */
export function setOptimising(on: boolean): void {
  setFlagsFromString(on ? "--turbofan" : "--no-turbofan");
}
