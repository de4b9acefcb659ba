import * as info from "../commands/info.js";
import { start } from "../program.js";

start(() => info);
