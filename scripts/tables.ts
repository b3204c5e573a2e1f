/** Writes the manual's tables from the reference runs. */
import { writeTables } from "./reference/tables.js";

writeTables();
