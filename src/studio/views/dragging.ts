// Follows a mouse, a finger or a pen from the moment that it goes down.

/** A hand that means to click moves a little too. */
const SLOP_PIXELS = 4;

export interface Dragged {
  /** In pixels, to the right and down. */
  readonly dx: number;
  readonly dy: number;
  readonly event: PointerEvent;
}

export interface DragHandlers {
  move?(dragged: Dragged): void;
  /** It was let go after it had moved. */
  drop?(dragged: Dragged): void;
  /** It was let go where it went down. */
  click?(): void;
  /** Called last in any case, also when the browser takes a finger for scrolling. */
  end?(): void;
}

/** It listens on the window, since the element may be drawn anew on the way. */
export function followDrag(down: PointerEvent, { move, drop, click, end }: DragHandlers): void {
  down.stopPropagation();
  const following = new AbortController();
  let hasMoved = false;
  const follow = (event: PointerEvent): void => {
    if (event.pointerId !== down.pointerId) return;
    const dragged = { dx: event.clientX - down.clientX, dy: event.clientY - down.clientY, event };
    hasMoved ||= event.type !== "pointercancel" && Math.hypot(dragged.dx, dragged.dy) > SLOP_PIXELS;
    if (event.type === "pointermove") {
      if (hasMoved) move?.(dragged);
      return;
    }
    following.abort();
    if (event.type === "pointerup" && hasMoved) drop?.(dragged);
    else if (event.type === "pointerup") click?.();
    end?.();
  };
  for (const type of ["pointermove", "pointerup", "pointercancel"] as const) {
    addEventListener(type, follow, { signal: following.signal });
  }
}

/** Runs the command for a key, whose name may follow `Shift-` or `Ctrl-`. A Mac's Cmd counts as Ctrl. */
export function runKey(event: KeyboardEvent, commands: Readonly<Record<string, () => void>>): void {
  const { key, shiftKey, ctrlKey, metaKey } = event;
  const name = `${ctrlKey || metaKey ? "Ctrl-" : ""}${shiftKey && key.length > 1 ? "Shift-" : ""}${key}`;
  if (!Object.hasOwn(commands, name)) return;
  event.preventDefault();
  commands[name]();
}
