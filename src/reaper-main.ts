/** Each line of its input is the list of matmark's leftovers. The input ends only when matmark has been killed. */
import { createInterface } from "node:readline";
import { clear, ifPossible, type Leftover } from "./leftovers.js";

let leftovers: Leftover[] = [];
for await (const line of createInterface({ input: process.stdin })) {
  // The last line may have been cut short.
  ifPossible(() => {
    leftovers = JSON.parse(line);
  });
}
clear(leftovers);
