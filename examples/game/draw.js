import { FLASH_REACH, HEIGHT, LAIR, SHADOW_STRENGTH, WIDTH } from "./world.js";

const SKY = { explore: "#0e1a2b", fight: "#2a0d1c", win: "#3f6f86" };

function glow(pen, { x, y }, radius, colour) {
  const light = pen.createRadialGradient(x, y, 0, x, y, radius);
  light.addColorStop(0.2, colour);
  light.addColorStop(0.4, `${colour}44`);
  light.addColorStop(1, `${colour}00`);
  pen.fillStyle = light;
  pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
}

function ring(pen, { x, y }, radius, colour, share = 1) {
  pen.beginPath();
  pen.arc(x, y, radius, -Math.PI / 2, 2 * Math.PI * share - Math.PI / 2);
  pen.strokeStyle = colour;
  pen.stroke();
}

function drawReeds(pen, pulse) {
  pen.strokeStyle = "#0006";
  pen.beginPath();
  for (let x = 5; x < WIDTH; x += 13) {
    const height = 45 + ((x * x) % 67);
    pen.moveTo(x, HEIGHT);
    pen.quadraticCurveTo(x, HEIGHT - height / 2, x + 14 * Math.sin(x) + 4 * pulse, HEIGHT - height);
  }
  pen.stroke();
}

export function draw(pen, { scene = "explore", firefly, sparks, thorns, strength, pulse, glare }) {
  pen.fillStyle = SKY[scene];
  pen.fillRect(0, 0, WIDTH, HEIGHT);
  pen.lineWidth = 3;
  drawReeds(pen, pulse);
  if (scene === "win") glow(pen, LAIR, 220 + 20 * pulse, "#ffe9a8");
  else glow(pen, LAIR, 150 + 20 * pulse, "#000000");
  if (scene === "fight") {
    ring(pen, LAIR, 48, "#ff4d6d", strength / SHADOW_STRENGTH);
    for (const side of [-12, 12]) glow(pen, { x: LAIR.x + side, y: LAIR.y - 4 }, 14, "#ff4d6d");
  }
  for (const spark of sparks) glow(pen, spark, 26 + 10 * pulse, "#7fe3ff");
  for (const thorn of thorns) glow(pen, thorn, 20, "#ff4d6d");
  if (glare) ring(pen, firefly, FLASH_REACH * (1 - glare), `rgb(255 240 150 / ${glare})`);
  glow(pen, firefly, 36, "#fff096");
}
