// What needs Node: files, threads and a C compiler.

export { exportLv2, exportPlugin, type Lv2Options, type PluginOptions } from "../plugins/export.ts";
export { type Banks, loadBanks } from "./banks.ts";
export { type LoadedFile, loadFile } from "./files.ts";
export { encodePng } from "./png.ts";
export { type FileRenderOptions, type RenderReport, renderToFile } from "./render-to-file.ts";
