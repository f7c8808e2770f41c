// Who sends to whom. Everything that needs to know asks this graph.
import { type Code, endOfPorts, type Target, targetsOf } from "./instruction.ts";

export interface Send {
  /** Where the sending unit stands. */
  readonly instrument: number;
  readonly position: number;
  readonly target: Target;
  /** The instrument of the target, which is the sender's own if the target names none. */
  readonly receiver: number;
}

export class SendGraph {
  /** In the order in which they run. */
  readonly all: readonly Send[];
  private readonly byPort: Send[][][][];

  /** Every target must exist. */
  constructor(code: Code) {
    this.all = code.flatMap((instructions, instrument) =>
      instructions.flatMap((instruction, position) =>
        targetsOf(instruction).map((target) => ({
          instrument,
          position,
          target,
          receiver: target.instrument ?? instrument,
        })),
      ),
    );
    this.byPort = code.map((instructions) => instructions.map(({ unit }) => unit.portNames.map(() => [])));
    for (const send of this.all) {
      const { unit, port } = send.target;
      const { sides } = code[send.instrument][send.position];
      const end = Math.min(port + sides, endOfPorts(code[send.receiver][unit].unit, port));
      for (const arrivals of this.byPort[send.receiver][unit].slice(port, end)) arrivals.push(send);
    }
  }

  /** The sends that arrive at each port of a unit. A stereo send arrives at two. */
  into(instrument: number, position: number): readonly (readonly Send[])[] {
    return this.byPort[instrument][position];
  }

  /** The sends of an instrument that can reach a voice other than the sender's. */
  leaving(instrument: number): Send[] {
    return this.all.filter((send) => send.instrument === instrument && send.target.instrument !== undefined);
  }
}
