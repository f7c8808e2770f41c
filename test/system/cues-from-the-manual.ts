// The part of from-the-manual.ts that follows "What a host can do" and "Boundaries and jumps" in docs/bytecode.md.
const [ROW, BEAT, BAR, SECTION] = [1, 2, 3, 4];

function boundaryAt({ rows, rowsPerBeat, meters = [[0, 4 * rowsPerBeat]], sections = [] }, row) {
  if (row === 0 || row === rows || sections.some(([, start]) => start === row)) return SECTION;
  const [start, rowsPerBar] = meters.findLast(([from]) => from <= row);
  const intoBar = (row - start) % rowsPerBar;
  if (!intoBar) return BAR;
  return intoBar % rowsPerBeat ? ROW : BEAT;
}

/**
 * `asks` are pairs of a frame and a cue. `machine` has `frame`, `comingRow` (undefined inside a row), `jumpTo`, `noteOn`,
 * `noteOff` and `setControl`. Returns what to call before each frame.
 */
export function hostFor(program, asks, machine) {
  let [timed, waiting, jump] = [[], [], undefined];
  const hasCome = (on) => on <= (machine.comingRow() === undefined ? 0 : boundaryAt(program, machine.comingRow()));

  function start(actions) {
    for (const [after, length, subject, value, velocity] of actions) {
      const at = machine.frame() + after;
      if (velocity === undefined) timed.push([at, () => machine.setControl(subject, value / 10000, length)]);
      else
        timed.push(
          [at, () => machine.noteOn(subject, value, velocity)],
          [at + length, () => machine.noteOff(subject, value)],
        );
    }
    runTimed();
  }

  function runTimed() {
    const due = timed.filter(([at]) => at <= machine.frame());
    timed = timed.filter((event) => !due.includes(event));
    for (const [, act] of due) act();
  }

  function settle() {
    runTimed();
    if (jump && hasCome(jump.on)) {
      machine.jumpTo(program.sections[jump.section - 1][1]);
      jump = undefined;
    }
    const ready = waiting.filter(({ on }) => hasCome(on));
    waiting = waiting.filter((cue) => !ready.includes(cue));
    for (const { actions } of ready) start(actions);
  }

  return () => {
    settle();
    for (const [, cue] of asks.filter(([frame]) => frame === machine.frame())) {
      const [on = 0, section] = program.cueTimings?.slice(2 * cue) ?? [];
      if (section) jump = { on, section };
      waiting.push({ on, actions: program.cues[cue][1] });
      settle();
    }
  };
}
