// The card that gives the current where the user clicked.

import { byId, setText } from "./dom.js";
import { formatBearing, formatPlace } from "./format.js";
import { clamp } from "./view.js";

/** @import { Flow } from "./api.js" */
/** @import { Plane } from "./plane.js" */
/** @import { View } from "./view.js" */

const GAP_PX = 14;
const KNOTS_PER_MPS = 3600 / 1852;

/** @type {(value: number, sigma: number) => string} */
const withSigma = (value, sigma) =>
  `${value.toFixed(3).replace("-", "−")} ± ${sigma.toFixed(3)} m/s`;

export class Probe {
  /** @type {[east: number, north: number] | null} */
  place = null;
  openings = 0;
  #mark = byId("probe", HTMLElement);
  #card = byId("probe-card", HTMLElement);

  constructor() {
    byId("probe-close", HTMLElement).addEventListener("click", () => this.close());
  }

  /** @type {(place: [number, number], plane: Plane | null) => void} */
  open(place, plane) {
    this.place = place;
    this.openings++;
    this.#mark.hidden = false;
    setText("probe-place", formatPlace(plane, ...place));
    setText("probe-flow", "…");
    setText("probe-detail", "");
  }

  close() {
    this.place = null;
    this.#mark.hidden = true;
  }

  /** @type {(flow: Flow) => void} */
  show(flow) {
    if (!flow.measured) {
      setText("probe-flow", "Not measured");
      setText("probe-detail", "No vehicle has been near here.");
      return;
    }
    setText("probe-flow", `${flow.speed.toFixed(2)} m/s towards ${formatBearing(flow.direction)}`);
    const lines = [
      `East ${withSigma(flow.east, flow.sigma_east)}`,
      `North ${withSigma(flow.north, flow.sigma_north)}`,
      `${(flow.speed * KNOTS_PER_MPS).toFixed(2)} kn; unresolved ± ${flow.unresolved.toFixed(3)} m/s`,
    ];
    setText("probe-detail", lines.join("\n"));
  }

  /**
   * Puts the card above the place, or wherever else keeps it on the chart.
   * @type {(view: View) => void}
   */
  follow(view) {
    if (!this.place) return;
    const [x, y] = [view.x(this.place[0]), view.y(this.place[1])];
    const { offsetWidth: width, offsetHeight: height } = this.#card;
    const left = clamp(x - width / 2, GAP_PX, view.width - width - GAP_PX) - x;
    const top = y > height + 2 * GAP_PX ? -height - GAP_PX : GAP_PX;
    this.#mark.style.visibility = view.shows(x, y) ? "" : "hidden";
    this.#mark.style.translate = `${x}px ${y}px`;
    this.#card.style.translate = `${left}px ${top}px`;
  }
}
