// The rules. They know nothing of sound, and only say what has happened.
export const WIDTH = 800;
export const HEIGHT = 450;
export const SPARKS = [
  { x: 200, y: 100 },
  { x: 380, y: 360 },
  { x: 620, y: 110 },
];
export const LAIR = { x: 640, y: 280 };
export const FLASH_REACH = 230;
export const SHADOW_STRENGTH = 16;

const LIVES = 3;
/** In pixels a second. */
const SPEED = { firefly: 320, thorn: 170 };
const TOUCH = 22;
const FLASH_SECONDS = 0.3;

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const within = (value, most) => Math.min(Math.max(value, 0), most);

export class World {
  /** `explore`, `fight` or `win`, once the music has started. */
  scene;
  firefly = { x: 90, y: 260 };
  /** These two fall from 1 to 0: after each beat, and after a flash. */
  pulse = 0;
  glare = 0;

  constructor(tell) {
    this.tell = tell;
    this.reset();
  }

  reset() {
    Object.assign(this, { sparks: [...SPARKS], thorns: [], lives: LIVES, strength: SHADOW_STRENGTH });
  }

  /** A section that repeats is entered again each time. */
  enter(scene) {
    if (scene === "explore" && this.scene !== scene) this.reset();
    this.scene = scene;
  }

  get isFighting() {
    return this.scene === "fight" && this.lives > 0 && this.strength > 0;
  }

  /** From 0 to 1. */
  get danger() {
    return this.scene === "explore" ? 1 - this.sparks.length / SPARKS.length : 1 - this.strength / SHADOW_STRENGTH;
  }

  get hint() {
    if (this.scene === "win") return "The dark is gone. You win!";
    if (this.scene === "fight") return `Fly close and flash at the shadow. Lives: ${this.lives}`;
    return this.sparks.length ? `Gather the sparks: ${this.sparks.length} to go.` : "Something stirs…";
  }

  /** The shadow throws a thorn on every beat, and a ring of them at the start of a bar. */
  beat(beat) {
    this.pulse = 1;
    if (!this.isFighting) return;
    const count = beat ? 1 : 9;
    const aim = Math.atan2(this.firefly.y - LAIR.y, this.firefly.x - LAIR.x);
    for (let index = 0; index < count; index++)
      this.thorns.push({ ...LAIR, angle: aim + (2 * Math.PI * index) / count });
  }

  flash() {
    if (this.glare > 0) return;
    this.glare = 1;
    const hasHit = this.isFighting && distance(this.firefly, LAIR) < FLASH_REACH;
    this.tell.flash(this.firefly, hasHit);
    if (hasHit && --this.strength === 0) this.tell.won();
  }

  step(seconds, goalFrom) {
    this.pulse = Math.max(this.pulse - 3 * seconds, 0);
    this.glare = Math.max(this.glare - seconds / FLASH_SECONDS, 0);
    if (!this.scene) return;
    this.fly(goalFrom(this.firefly), SPEED.firefly * seconds);
    this.gather();
    this.moveThorns(SPEED.thorn * seconds);
  }

  fly(goal, reach) {
    const { x, y } = this.firefly;
    const share = Math.min(reach / distance(goal, this.firefly) || 0, 1);
    this.firefly = { x: within(x + share * (goal.x - x), WIDTH), y: within(y + share * (goal.y - y), HEIGHT) };
  }

  gather() {
    const spark = this.sparks.find((each) => distance(each, this.firefly) < TOUCH);
    if (!spark) return;
    this.tell.spark(spark, SPARKS.length - this.sparks.length);
    this.sparks = this.sparks.filter((each) => each !== spark);
    if (!this.sparks.length) this.tell.woken();
  }

  moveThorns(reach) {
    const move = ({ x, y, angle }) => ({ x: x + reach * Math.cos(angle), y: y + reach * Math.sin(angle), angle });
    this.thorns = this.isFighting ? this.thorns.map(move).filter((thorn) => distance(thorn, LAIR) < WIDTH) : [];
    if (!this.thorns.some((thorn) => distance(thorn, this.firefly) < TOUCH / 2)) return;
    this.thorns = [];
    this.tell.stung(this.firefly);
    if (--this.lives === 0) this.tell.lost();
  }
}
