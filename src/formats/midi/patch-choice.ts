// Which sound a channel has chosen: a program, and whether it is a kit of drums.
import type { Standard } from "./system-exclusive.ts";

export const BANK = { gm2Drums: 120, gm2Melodic: 121, xgEffectKits: 126, xgDrums: 127 };
/** GS has the sounds of the MT-32 in XG's bank of drums. In a file that names no standard, these programs tell. */
const XG_KITS = [0, 1, 8, 16, 24, 25, 32, 40, 48];

export class PatchChoice {
  /** From 0. */
  program = 0;
  /** What a GS or XG message has made of the part. It outranks the bank. */
  isDrumPart?: boolean;
  private bank?: number;
  private nextBank?: number;

  constructor(
    private readonly startsAsDrums: boolean,
    public standard?: Standard,
  ) {}

  get isDrums(): boolean {
    return this.isDrumPart ?? this.isDrumBank() ?? this.startsAsDrums;
  }

  /** It takes effect with the next program. */
  selectBank(bank: number): void {
    this.nextBank = bank;
  }

  selectProgram(program: number): void {
    this.program = program;
    this.bank = this.nextBank;
  }

  /** Nothing if the bank does not say. */
  private isDrumBank(): boolean | undefined {
    const { bank, standard, program } = this;
    if (bank === undefined || standard === "GS") return undefined;
    if (standard === "XG") return bank >= BANK.xgEffectKits;
    if (bank === BANK.gm2Drums || (bank === BANK.xgDrums && XG_KITS.includes(program))) return true;
    return bank === BANK.gm2Melodic ? false : undefined;
  }
}
