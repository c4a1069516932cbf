// The current as a wash of colour and as arrows.

import { penOf } from "./dom.js";
import { speedColour, speedRgb } from "./palette.js";
import { clamp } from "./view.js";

/** @import { Field } from "./field.js" */
/** @import { View } from "./view.js" */

const MIN_ARROW_SPACING_PX = 24;
const WASH_OPACITY = 0.42;
/** The wash keeps to the deep end of the colour scale: the pale end turns muddy when thinned. */
const WASH_REACH = 0.58;
/** A sigma of this share of the top speed is drawn at half strength. */
const HALF_STRENGTH_SIGMA = 0.25;
/** However unsure, measured water stays distinct from water that nobody has measured. */
const MIN_STRENGTH = 0.14;

/** @type {(sigma: number, topSpeed: number) => number} an opacity */
export function strength(sigma, topSpeed) {
  return Math.max(1 / (1 + (sigma / topSpeed / HALF_STRENGTH_SIGMA) ** 2), MIN_STRENGTH);
}

/**
 * From 1 well inside the measured water to 0 at its edge, which would otherwise show the cells.
 * @type {(field: Field, column: number, row: number) => number}
 */
function feather({ lattice: { step, columns, rows }, cellM, u }, column, row) {
  const reach = Math.round(cellM / step);
  let measured = 0;
  for (let j = row - reach; j <= row + reach; j++) {
    for (let i = column - reach; i <= column + reach; i++)
      if (!Number.isNaN(u[clamp(j, 0, rows - 1) * columns + clamp(i, 0, columns - 1)])) measured++;
  }
  return Math.max((2 * measured) / (2 * reach + 1) ** 2 - 1, 0);
}

/**
 * One pixel for each point of the field, which the canvas smooths as it magnifies.
 * @type {(field: Field, topSpeed: number) => HTMLCanvasElement}
 */
export function paintWash(field, topSpeed) {
  const { lattice, u, v, sigma } = field;
  const { columns, rows } = lattice;
  const image = new ImageData(columns, rows);
  for (let i = 0; i < u.length; i++) {
    if (Number.isNaN(u[i])) continue;
    const [column, row] = [i % columns, Math.floor(i / columns)];
    const pixel = (rows - 1 - row) * columns + column;
    const share = Math.min(Math.hypot(u[i], v[i]) / topSpeed, 1);
    const fading = strength(sigma[i], topSpeed) * feather(field, column, row);
    const opacity = WASH_OPACITY * (0.55 + 0.45 * share) * fading;
    image.data.set([...speedRgb(WASH_REACH * share), 255 * opacity], 4 * pixel);
  }
  const wash = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  penOf(wash).putImageData(image, 0, 0);
  return wash;
}

/** @type {(pen: CanvasRenderingContext2D, view: View, field: Field, wash: HTMLCanvasElement) => void} */
export function drawWash(pen, view, { lattice: { west, south, step, columns, rows } }, wash) {
  const stepPx = step / view.mPerPx;
  const [left, top] = [view.x(west) - stepPx / 2, view.y(south) - (rows - 0.5) * stepPx];
  pen.drawImage(wash, left, top, columns * stepPx, rows * stepPx);
}

/**
 * A dart about (x, y), from its tail at -(dx, dy) to its tip at +(dx, dy).
 * @type {(pen: CanvasRenderingContext2D, x: number, y: number, dx: number, dy: number) => void}
 */
function fillArrow(pen, x, y, dx, dy) {
  const half = Math.hypot(dx, dy);
  const head = Math.min(0.45 * half + 1.5, 7);
  const [alongX, alongY] = [dx / half, dy / half];
  /** @type {(along: number, across: number) => void} */
  const to = (along, across) =>
    pen.lineTo(x + along * alongX - across * alongY, y + along * alongY + across * alongX);

  pen.beginPath();
  to(half, 0);
  to(half - head, 0.46 * head);
  to(half - 0.8 * head, 0.14 * head);
  to(-half, 0.3);
  to(-half, -0.3);
  to(half - 0.8 * head, -0.14 * head);
  to(half - head, -0.46 * head);
  pen.fill();
}

/** @type {(pen: CanvasRenderingContext2D, view: View, field: Field, topSpeed: number) => void} */
export function drawArrows(pen, view, field, topSpeed) {
  // A power of √2, so that arrows keep their places as the view moves, and are never sparse.
  const spacing = Math.SQRT2 ** Math.ceil(2 * Math.log2(MIN_ARROW_SPACING_PX * view.mPerPx));
  const spacingPx = spacing / view.mPerPx;
  const box = view.box(spacingPx);

  for (let row = Math.floor(box.south / spacing); row * spacing < box.north; row++) {
    for (let column = Math.floor(box.west / spacing); column * spacing < box.east; column++) {
      // Staggered rows read as a flow, where a square lattice reads as a lattice.
      const [east, north] = [(column + (row & 1) / 2) * spacing, row * spacing];
      const flow = field.at(east, north);
      if (!flow) continue;
      const speed = Math.hypot(flow.u, flow.v);
      const halfPx = spacingPx * (0.13 + 0.37 * Math.min(speed / topSpeed, 1));
      pen.globalAlpha = strength(flow.sigma, topSpeed);
      pen.fillStyle = speedColour(speed / topSpeed);
      const scale = halfPx / speed;
      fillArrow(pen, view.x(east), view.y(north), flow.u * scale, -flow.v * scale);
    }
  }
  pen.globalAlpha = 1;
}
