// Pixels, rectangles and just the letters that the axes need.

export type Colour = readonly [red: number, green: number, blue: number];

const GLYPH_ROWS = 7;
const GLYPH_COLUMNS = 5;
const SCALE = 2;
const TEXT_HEIGHT = GLYPH_ROWS * SCALE;

/** Seven rows of five pixels, each row a digit in base 32. */
const GLYPHS: Record<string, string> = {
  "0": "ehjlphe",
  "1": "4c4444e",
  "2": "eh1248v",
  "3": "u11e11u",
  "4": "26aiv22",
  "5": "vgu11he",
  "6": "68guhhe",
  "7": "v124888",
  "8": "ehhehhe",
  "9": "ehhf12c",
  ".": "00000cc",
  "-": "000e000",
  "+": "044v440",
  B: "uhhuhhu",
  H: "hhhvhhh",
  L: "ggggggv",
  R: "uhhukih",
  d: "11djhhf",
  k: "ggikoki",
  s: "00fge1u",
  z: "00v248v",
};

export class Bitmap {
  /** Red, green, blue and alpha, row by row. */
  readonly data: Uint8ClampedArray;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.data = new Uint8ClampedArray(4 * width * height);
  }

  /** @internal */
  fill(left: number, top: number, width: number, height: number, colour: Colour): void {
    const pixel = [...colour, 255];
    for (let y = Math.max(0, top); y < Math.min(this.height, top + height); y++) {
      for (let x = Math.max(0, left); x < Math.min(this.width, left + width); x++) {
        this.data.set(pixel, 4 * (y * this.width + x));
      }
    }
  }

  /** @internal `anchor` is the share of the text that lies left of `x`; `y` is its middle. */
  text(text: string, x: number, y: number, anchor: number, colour: Colour): void {
    const advance = (GLYPH_COLUMNS + 1) * SCALE;
    const left = Math.round(x - anchor * text.length * advance);
    const top = Math.round(y - TEXT_HEIGHT / 2);
    [...text].forEach((character, index) => {
      [...(GLYPHS[character] ?? "")].forEach((digit, row) => {
        for (let column = 0; column < GLYPH_COLUMNS; column++) {
          const isSet = (Number.parseInt(digit, 32) >> (GLYPH_COLUMNS - 1 - column)) & 1;
          if (isSet) this.fill(left + index * advance + column * SCALE, top + row * SCALE, SCALE, SCALE, colour);
        }
      });
    });
  }
}
