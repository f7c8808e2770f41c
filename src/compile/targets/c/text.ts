// Users' text in C.

const LONGEST_COMMENT = 200;

/** For a block comment. Nothing is left that could end it, open another, join lines or make a trigraph. */
export function commentText(text: string): string {
  return [...text.replace(/[^\p{Letter}\p{Number} .,:;!'()&+#_-]/gu, "_")].slice(0, LONGEST_COMMENT).join("");
}
