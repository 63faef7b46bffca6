/** What each worker thread runs. */
import { NODE_DRIVERS } from "./drivers.js";
import { taskTaker } from "./task-taker.js";

export default taskTaker(NODE_DRIVERS);
