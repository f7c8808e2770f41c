// The type of an imported `.iasm` file, for `/// <reference types="instar/client" />`.
declare module "*.iasm" {
  const piece: import("instar/web").Precompiled;
  export default piece;
}
