// Pan, zoom and click, by mouse, touch and keyboard.

/** @import { View } from "./view.js" */

/** A press that moves less than this is a click. */
const CLICK_PX = 6;
const WHEEL_PX_PER_DOUBLING = 400;
const WHEEL_PX_PER_LINE = 40;
const KEY_PAN_PX = 80;
export const ZOOM_STEP = 1.6;

/** @type {Record<string, (view: View) => View>} */
const KEYS = {
  ArrowLeft: (view) => view.panned(KEY_PAN_PX, 0),
  ArrowRight: (view) => view.panned(-KEY_PAN_PX, 0),
  ArrowUp: (view) => view.panned(0, KEY_PAN_PX),
  ArrowDown: (view) => view.panned(0, -KEY_PAN_PX),
  "+": (view) => view.zoomed(ZOOM_STEP),
  "=": (view) => view.zoomed(ZOOM_STEP),
  "-": (view) => view.zoomed(1 / ZOOM_STEP),
};

/**
 * The middle of the fingers that are down, and how far apart they are (0 for one).
 * @param {Map<number, [number, number]>} pointers
 */
function grip(pointers) {
  const [a, b = a] = pointers.values();
  return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, span: Math.hypot(a[0] - b[0], a[1] - b[1]) };
}

/**
 * @param {HTMLElement} surface
 * @param {(change: (view: View) => View) => void} move
 * @param {(x: number, y: number) => void} click
 */
export function watchGestures(surface, move, click) {
  /** @type {Map<number, [number, number]>} */
  const pointers = new Map();
  let dragging = false;

  /** @type {(event: MouseEvent) => [number, number]} */
  const pixelOf = (event) => {
    const { left, top } = surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixelOf(event));
    dragging = pointers.size > 1;
  });

  surface.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const [x, y] = pixelOf(event);
    const from = grip(pointers);
    dragging ||= Math.hypot(x - from.x, y - from.y) >= CLICK_PX;
    if (!dragging) return;

    pointers.set(event.pointerId, [x, y]);
    const to = grip(pointers);
    const factor = from.span > 0 && to.span > 0 ? to.span / from.span : 1;
    move((view) => view.panned(to.x - from.x, to.y - from.y).zoomed(factor, to.x, to.y));
  });

  surface.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && !dragging) click(...pixelOf(event));
  });
  surface.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));

  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    const unitPx = event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL_PX_PER_LINE;
    const factor = 2 ** ((-event.deltaY * unitPx) / WHEEL_PX_PER_DOUBLING);
    move((view) => view.zoomed(factor, ...pixelOf(event)));
  });

  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter") click(surface.clientWidth / 2, surface.clientHeight / 2);
    else if (event.key in KEYS) move(KEYS[event.key]);
    else return;
    event.preventDefault();
  });
}
