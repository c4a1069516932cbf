// The optional background: Web Mercator tiles, each laid on the plane by its corners.

import { degreesInView } from "./graticule.js";
import { EQUATORIAL_RADIUS_M, RAD_PER_DEG } from "./plane.js";
import { clamp } from "./view.js";

/** @import { Plane } from "./plane.js" */
/** @import { View } from "./view.js" */

const TILE_PX = 256;
const MAX_ZOOM = 18;
const MAX_LAT = 85.05;
const MAX_IN_VIEW = 150;
const MAX_KEPT = 2 * MAX_IN_VIEW;
/** Tiles are dimmed, so that the current and the tracks stay legible over them. */
const OPACITY = 0.35;

/** @type {(lat: number) => number} from 0 at the top of the world's square to 1 at the bottom */
const shareDown = (lat) =>
  0.5 - Math.asinh(Math.tan(clamp(lat, -MAX_LAT, MAX_LAT) * RAD_PER_DEG)) / (2 * Math.PI);

/** @type {(share: number) => number} */
const latitudeOf = (share) => Math.atan(Math.sinh((0.5 - share) * 2 * Math.PI)) / RAD_PER_DEG;

export class Tiles {
  /** @type {Map<string, HTMLImageElement>} least recently used first */
  #images = new Map();
  #template;
  #loaded;

  /**
   * @param {string} template a URL with {z}, {x} and {y}
   * @param {() => void} loaded called when there is more to draw
   */
  constructor(template, loaded) {
    this.#template = template;
    this.#loaded = loaded;
  }

  /** @type {(pen: CanvasRenderingContext2D, view: View, plane: Plane) => void} */
  draw(pen, view, plane) {
    const { west, south, east, north } = degreesInView(view, plane);
    const parallelM = 2 * Math.PI * EQUATORIAL_RADIUS_M * Math.cos(plane.lat * RAD_PER_DEG);
    const zoom = clamp(Math.round(Math.log2(parallelM / view.mPerPx / TILE_PX)), 0, MAX_ZOOM);
    const count = 2 ** zoom;
    const [left, right] = [west, east].map((lon) => Math.floor((lon / 360 + 0.5) * count));
    const [top, bottom] = [north, south].map((lat) => Math.floor(shareDown(lat) * count));
    if ((right - left + 1) * (bottom - top + 1) > MAX_IN_VIEW) return;

    /** @type {(column: number, row: number) => number[]} */
    const corner = (column, row) => {
      const place = plane.project(latitudeOf(row / count), (column / count - 0.5) * 360);
      return [view.x(place[0]), view.y(place[1])];
    };
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const image = this.#image(zoom, (column + count) % count, row);
        if (image.naturalWidth === 0) continue;
        const [o, x, y] = [corner(column, row), corner(column + 1, row), corner(column, row + 1)];
        pen.save();
        pen.globalAlpha = OPACITY;
        pen.transform(x[0] - o[0], x[1] - o[1], y[0] - o[0], y[1] - o[1], o[0], o[1]);
        pen.drawImage(image, 0, 0, 1, 1);
        pen.restore();
      }
    }
  }

  /** @type {(zoom: number, column: number, row: number) => HTMLImageElement} */
  #image(zoom, column, row) {
    const url = this.#template
      .replace("{z}", String(zoom))
      .replace("{x}", String(column))
      .replace("{y}", String(row));
    let image = this.#images.get(url);
    if (!image) {
      image = new Image();
      image.addEventListener("load", this.#loaded);
      // Public tile servers ask who is calling.
      image.referrerPolicy = "origin";
      image.src = url;
    }
    this.#images.delete(url);
    this.#images.set(url, image);
    const [oldest] = this.#images.keys();
    if (this.#images.size > MAX_KEPT) this.#images.delete(oldest);
    return image;
  }
}
