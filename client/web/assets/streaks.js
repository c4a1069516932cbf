// The current as moving streaks: particles that drift with it and leave a short wake.

import { strength } from "./currents.js";
import { speedColour } from "./palette.js";

/** @import { Field } from "./field.js" */
/** @import { View } from "./view.js" */
/** @typedef {{wake: [east: number, north: number][], stepsLeft: number}} Particle */

export const STREAK_STEP_MS = 40;
const PX2_PER_PARTICLE = 450;
const MAX_PARTICLES = 2500;
/** How far a particle moves in one step, in water at the top speed. */
const TOP_STEP_PX = 2.6;
const WAKE_STEPS = 14;
const MEAN_LIFE_STEPS = 70;

/** @type {(view: View) => Particle} */
const spawn = (view) => ({
  wake: [view.placeAt(Math.random() * view.width, Math.random() * view.height)],
  stepsLeft: MEAN_LIFE_STEPS * (0.5 + Math.random()),
});

export class Streaks {
  /** @type {Particle[]} */
  #particles = [];

  /**
   * Moves every particle one step, and draws it.
   * @type {(pen: CanvasRenderingContext2D, view: View, field: Field, topSpeed: number) => void}
   */
  step(pen, view, field, topSpeed) {
    const count = Math.min((view.width * view.height) / PX2_PER_PARTICLE, MAX_PARTICLES);
    const stepS = (TOP_STEP_PX * view.mPerPx) / topSpeed;
    pen.lineWidth = 1.3;

    for (let i = 0; i < count; i++) {
      const particle = (this.#particles[i] ??= spawn(view));
      const { wake } = particle;
      const [east, north] = wake[0];
      const flow = field.at(east, north);
      if (!flow || particle.stepsLeft-- < 1) {
        this.#particles[i] = spawn(view);
        continue;
      }
      wake.unshift([east + flow.u * stepS, north + flow.v * stepS]);
      wake.length = Math.min(wake.length, WAKE_STEPS);

      pen.globalAlpha =
        strength(flow.sigma, topSpeed) * Math.min(particle.stepsLeft / WAKE_STEPS, 1);
      pen.strokeStyle = speedColour(Math.hypot(flow.u, flow.v) / topSpeed);
      pen.beginPath();
      for (const place of wake) pen.lineTo(view.x(place[0]), view.y(place[1]));
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }
}
