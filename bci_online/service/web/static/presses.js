// Which of the demo's keys and buttons counts now.

export const TAP_MS = 2500; // long enough to fill the decoder's window

export class Presses {
  /** @type {Direction[]} */
  held = [];
  /** @type {Direction | null} */
  tapped = null;
  tappedAt = 0;

  /** @param {Direction} cue @param {number} nowMs */
  press(cue, nowMs) {
    this.release(cue);
    this.held.push(cue);
    [this.tapped, this.tappedAt] = [cue, nowMs];
  }

  /** @param {Direction} cue */
  release(cue) {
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
