// An OfflineAudioContext can finish its whole render before a message reaches the worklet. So it is made to start, and
// to resume, only when the calls that came before have arrived.

const unfinished = new WeakMap<OfflineAudioContext, Set<Promise<unknown>>>();

function holdBack(context: OfflineAudioContext): Set<Promise<unknown>> {
  const calls = new Set<Promise<unknown>>();
  unfinished.set(context, calls);
  for (const name of ["startRendering", "resume"] as const) {
    // Firefox cannot suspend one, and so cannot resume it.
    const proceed: (() => Promise<unknown>) | undefined = context[name]?.bind(context);
    if (proceed) Object.assign(context, { [name]: () => Promise.allSettled(calls).then(proceed) });
  }
  return calls;
}

/** Returns `call`. Any other kind of context is left alone. */
export function beforeRendering<Result>(context: BaseAudioContext, call: Promise<Result>): Promise<Result> {
  if (!(context instanceof OfflineAudioContext)) return call;
  const calls = unfinished.get(context) ?? holdBack(context);
  const finishing = call.finally(() => calls.delete(finishing));
  calls.add(finishing);
  return finishing;
}
