import * as read from "../commands/read.js";
import { start } from "../program.js";

start(() => read);
