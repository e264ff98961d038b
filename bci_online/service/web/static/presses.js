// Which of the demo's keys and buttons counts now.

export const TAP_MS = 2500; // long enough to fill the decoder's window
const HOLD_MS = 400; // a longer press is no tap, and ends when it is let go

export class Presses {
  /** @type {Direction[]} */
  held = [];
  /** @type {Direction | null} */
  tapped = null;
  tappedAt = 0;

  /** @param {Direction} cue @param {number} nowMs */
  press(cue, nowMs) {
    this.held = [...this.held.filter((other) => other !== cue), cue];
    [this.tapped, this.tappedAt] = [cue, nowMs];
  }

  /** @param {Direction} cue @param {number} nowMs */
  release(cue, nowMs) {
    if (cue === this.tapped && nowMs - this.tappedAt > HOLD_MS) this.tapped = null;
    this.held = this.held.filter((other) => other !== cue);
  }

  /**
   * The newest of those that are held, or else one that was just tapped.
   * @param {number} nowMs
   */
  current(nowMs) {
    return this.held.at(-1) ?? (nowMs - this.tappedAt < TAP_MS ? this.tapped : null);
  }
}
