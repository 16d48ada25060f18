// Switches the package from the reader of a process's first messages to its main reader.

import { decode } from "snugpack";
import { LARGE_MESSAGE } from "./helpers.js";

decode(LARGE_MESSAGE);
