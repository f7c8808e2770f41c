import { instar } from "instar/vite";

export default { plugins: [instar()] };
