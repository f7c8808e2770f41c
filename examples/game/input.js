// The pointer and the keys.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const FAR = 1000;

/** Returns a function that gives the place to which the player wants to fly from a place. */
export function readInput(canvas, onFlash) {
  const held = new Set();
  let pointer;
  const point = ({ offsetX, offsetY }) => {
    const scale = canvas.width / canvas.clientWidth;
    pointer = { x: scale * offsetX, y: scale * offsetY };
  };
  canvas.addEventListener("pointermove", point);
  canvas.addEventListener("pointerdown", (event) => {
    point(event);
    onFlash();
  });
  addEventListener("keydown", (event) => {
    if (event.key !== " " && !ARROWS[event.key]) return;
    event.preventDefault();
    if (event.key === " ") onFlash();
    else held.add(event.key);
    pointer = undefined;
  });
  addEventListener("keyup", ({ key }) => held.delete(key));
  addEventListener("blur", () => held.clear());

  const push = ({ x, y }, key) => ({ x: x + FAR * ARROWS[key][0], y: y + FAR * ARROWS[key][1] });
  return (from) => pointer ?? [...held].reduce(push, from);
}
