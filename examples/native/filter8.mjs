import { filterOf } from "./filter.mjs";

export default filterOf(8, 4);
