// The ports that one instrument sends to in another become streams, so that each instrument can play a whole block in turn.
import type { Send } from "../../vm/program/sends.ts";
import type { VerifiedProgram } from "../../vm/program/verify.ts";
import type { BlockStream, StreamMemory } from "../ir/streams.ts";

/** A port that something outside its own voice sends to. */
export interface SharedPort {
  readonly instrument: number;
  readonly position: number;
  readonly port: number;
  /** The other instruments that send to it. */
  readonly senders: readonly number[];
  /** One for each voice. Without it the port stays in the voice's memory, and needs its senders frame by frame. */
  readonly slot?: BlockStream;
}

export class PortStreams {
  readonly all: SharedPort[] = [];
  private readonly byPlace = new Map<string, SharedPort>();

  constructor({ program, code, sends }: VerifiedProgram, memory: StreamMemory) {
    code.forEach((instructions, instrument) => {
      const { voices } = program.instruments[instrument];
      const staysInVoice = ({ instrument: sender, target }: Send): boolean =>
        sender === instrument && (target.instrument === undefined || voices === 1);
      for (const position of instructions.keys()) {
        sends.into(instrument, position).forEach((arrivals, port) => {
          if (arrivals.every(staysInVoice)) return;
          const senders = [...new Set(arrivals.map((send) => send.instrument))].filter((each) => each !== instrument);
          const canStream = arrivals.every(
            (send) =>
              send.instrument !== instrument || (send.target.instrument === undefined && send.position < position),
          );
          // A later instrument's send is heard in the next frame, so the last frame's must be kept for the next block.
          const kind = senders.some((sender) => sender > instrument) ? "carried" : "free";
          const shared = {
            instrument,
            position,
            port,
            senders,
            slot: canStream ? memory.take("f32", voices, kind) : undefined,
          };
          this.all.push(shared);
          this.byPlace.set([instrument, position, port].join(), shared);
        });
      }
    });
  }

  slotOf(instrument: number, position: number, port: number): BlockStream | undefined {
    return this.byPlace.get([instrument, position, port].join())?.slot;
  }
}
