// The manual's pages, and the fenced blocks in them.
import { readdirSync, readFileSync } from "node:fs";

export const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
];

/** A fence has a language, and then a file's name if the reader is told to save the block. */
export function blocksOf(page) {
  const text = readFileSync(page, "utf8");
  const fences = text.matchAll(/^ *(`{3,}|~{3,})(\S*) *(.*)\n([\s\S]*?)^ *\1$/gm);
  return Array.from(fences, ({ 2: language, 3: file, 4: code, index }) => ({
    place: `${page}:${text.slice(0, index).split("\n").length}`,
    language: language || "text",
    file,
    code,
  }));
}

/** A shell block's lines, without comments. */
export function commandsOf({ language, code }) {
  const lines = language === "sh" ? code.replaceAll("\\\n", "").split("\n") : [];
  return lines.map((line) => line.replace(/(^|\s+)#.*/, "")).filter(Boolean);
}
