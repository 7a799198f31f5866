export { split as splitBySdp } from "./split.js";
