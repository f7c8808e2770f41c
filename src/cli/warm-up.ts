// V8 optimises a function soon after it gets warm. Reading and compiling a program warm hundreds that are then never
// called again, and optimising those takes longer than running them.
import { setFlagsFromString } from "node:v8";

// Later versions have no such flag, and would print a complaint.
if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=2000000");
