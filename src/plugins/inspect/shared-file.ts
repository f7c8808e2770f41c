// The file that a running plug-in shares with the studio: a header, the image, the bank and the bytecode.

/** The header's little-endian words. The sequence is odd while the image is being written. */
export const SHARED_WORDS = [
  "mark",
  "sequence",
  "process",
  "fingerprint",
  "imageBytes",
  "bankBytes",
  "programBytes",
] as const;
/** "INV1" */
export const SHARED_MARK = 0x31564e49;
/** Where the plug-in's title starts, as UTF-8 that ends in 0. */
export const SHARED_TITLE_OFFSET = 32;
export const SHARED_HEADER_BYTES = 128;
