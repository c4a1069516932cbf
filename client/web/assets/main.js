// Joins the parts: follows the station, loads what the view needs, and answers the controls.

import { getField, getFlow, getSettings, getStatus, ServerError } from "./api.js";
import { Chart } from "./chart.js";
import { byId, setText, setVisible } from "./dom.js";
import { Field, latticeFor } from "./field.js";
import { FleetList } from "./fleet.js";
import { watchGestures, ZOOM_STEP } from "./gestures.js";
import { Loader } from "./loader.js";
import { aimDownloads, showAway, showStation, watchMenus } from "./panels.js";
import { Plane } from "./plane.js";
import { Probe } from "./probe.js";
import { Timeline } from "./timeline.js";
import { Tracks } from "./tracks.js";
import { headsOf } from "./vehicles.js";

/** @import { Status } from "./api.js" */
/** @import { Box, View } from "./view.js" */

/**
 * The status is polled, and says when there is a new solution. A stream would hold one of the six
 * connections that a browser allows, in every tab, and the ages in the list need a tick anyway.
 */
const POLL_MS = 1000;
/** Fitting gives the station this share of the view, and so room to grow before it fits again. */
const FIT_SHARE = 0.82;
const PICK_PX = 14;

const surface = byId("surface", HTMLElement);
const spanChoice = byId("span", HTMLSelectElement);
const chart = new Chart(refresh);
const timeline = new Timeline(showTime);
const fleet = new FleetList(toggleVehicle);
const probe = new Probe();
const tracks = new Tracks();

/** @type {Status | null} the last that came */
let station = null;
/** Until the user moves the view, it keeps the whole station in sight. */
let fitting = true;
let answeredMs = Date.now();

// Loading

/** @type {(status: Status) => number[]} solutions are numbered from the daemon's start */
const solutionOf = ({ started, solver }) => [started, solver.solution];

const loaders = [
  new Loader(() => {
    const load = async () => {
      const { tiles, tiles_credit } = await getSettings();
      if (tiles) chart.useTiles(tiles);
      setText("tiles-credit", tiles_credit ?? "");
    };
    return { key: [], load };
  }),

  new Loader(() => {
    if (!station) return null;
    const { bounds, cell, tides } = station.map;
    const { time } = timeline;
    const lattice = bounds && latticeFor(chart.view, bounds, cell);
    const load = async () => {
      const field =
        lattice && new Field(lattice, await getField(lattice, time), chart.scene.plane, cell);
      chart.show({ field });
    };
    // Only the tide changes with time, so without one a replay asks for nothing.
    return { key: [solutionOf(station), lattice, tides.length > 0 && time], load };
  }),

  new Loader(() => {
    if (!station) return null;
    const [status, spanS, { selected }] = [station, Number(spanChoice.value), chart.scene];
    const load = () => tracks.load(status, spanS, selected, showVehicles);
    return { key: [solutionOf(status), spanS, selected], load };
  }),

  new Loader(() => {
    const [{ place, openings }, { time }] = [probe, timeline];
    if (!station || !place) return null;
    const load = async () => {
      const flow = await getFlow(...place, time);
      if (probe.place === place) probe.show(flow);
      probe.follow(chart.view);
    };
    return { key: [solutionOf(station), openings, time], load };
  }),
];

async function refresh() {
  surface.ariaBusy = "true";
  await Promise.all(loaders.map((loader) => loader.refresh()));
  surface.ariaBusy = String(loaders.some(({ busy }) => busy));
}

async function poll() {
  try {
    if (!document.hidden) showStatus(await getStatus());
    answeredMs = Date.now();
  } catch (error) {
    if (!(error instanceof ServerError)) throw error;
    for (const loader of loaders) loader.failure = null;
    showAway(error, (Date.now() - answeredMs) / 1000);
  } finally {
    setTimeout(poll, POLL_MS);
  }
}

// Showing

/** @type {(status: Status) => void} */
function showStatus(status) {
  const { origin, vehicles, map } = status;
  const { plane } = chart.scene;
  station = status;
  if (origin?.lat !== plane?.lat || origin?.lon !== plane?.lon)
    chart.show({ plane: origin && new Plane(origin.lat, origin.lon) });

  const failures = loaders.flatMap(({ failure }) => failure ?? []);
  showStation(status, failures);
  fleet.update(status, chart.scene.plane);
  if (map.newest !== null) {
    const firstS = Math.min(
      ...vehicles.map(({ position, first }) => (position && first) ?? Infinity),
    );
    const startS = Math.max(firstS, map.newest - Number(spanChoice.value));
    timeline.setRange({
      startS,
      newestS: map.newest,
      nowS: status.now,
      tidal: map.tides.length > 0,
    });
    chart.show({ spanS: map.newest - timeline.startS });
  }
  if (fitting) fit(false);
  showTime();
}

function showTime() {
  chart.show({ time: timeline.chosen ?? Infinity });
  aimDownloads(timeline.time, timeline.startS);
  refresh();
}

function showVehicles() {
  const vehicles = (station?.vehicles ?? []).map(({ name, fault }) => ({
    name,
    colour: fleet.colourOf(name),
    faulty: fault !== null,
    track: tracks.of(name),
  }));
  chart.show({ vehicles, wholeLoads: tracks.wholeLoads });
}

// The view

/** @type {(view: View) => void} */
function look(view) {
  chart.look(view);
  probe.follow(view);
}

/** @type {(change: (view: View) => View) => void} */
function move(change) {
  fitting = false;
  look(change(chart.view));
}

/** @type {(status: Status) => Box | null} around the measured water and the vehicles */
function extentOf({ map: { bounds, cell }, vehicles }) {
  const boxes = vehicles.flatMap(({ position: at }) =>
    at
      ? {
          west: at.east - cell,
          south: at.north - cell,
          east: at.east + cell,
          north: at.north + cell,
        }
      : [],
  );
  if (bounds) boxes.push(bounds);
  if (boxes.length === 0) return null;
  return {
    west: Math.min(...boxes.map((box) => box.west)),
    south: Math.min(...boxes.map((box) => box.south)),
    east: Math.max(...boxes.map((box) => box.east)),
    north: Math.max(...boxes.map((box) => box.north)),
  };
}

/** @param {boolean} always or else only if the view no longer suits, so that it seldom jumps */
function fit(always) {
  const extent = station && extentOf(station);
  fitting = true;
  if (!extent) return;
  const { view } = chart;
  const fitted = view.fitted(extent, FIT_SHARE);
  const suits =
    view.shows(view.x(extent.west), view.y(extent.south)) &&
    view.shows(view.x(extent.east), view.y(extent.north)) &&
    view.mPerPx < ZOOM_STEP * fitted.mPerPx;
  if (always || !suits) look(fitted);
}

// The controls

/** @type {(name: string | null) => void} */
function select(name) {
  chart.show({ selected: name });
  fleet.select(name);
  refresh();
}

/** @type {(name: string) => void} */
function toggleVehicle(name) {
  select(name === chart.scene.selected ? null : name);
  const head = headsOf(chart.scene).find(([vehicle]) => vehicle.name === chart.scene.selected)?.[1];
  if (head && !chart.view.shows(chart.view.x(head.east), chart.view.y(head.north)))
    move((view) => view.centred(head.east, head.north));
}

/** @type {(x: number, y: number) => void} */
function click(x, y) {
  const { view, scene } = chart;
  const picked = headsOf(scene).find(
    ([, { east, north }]) => Math.hypot(view.x(east) - x, view.y(north) - y) < PICK_PX,
  );
  if (picked) {
    toggleVehicle(picked[0].name);
    return;
  }
  probe.open(view.placeAt(x, y), scene.plane);
  probe.follow(view);
  refresh();
}

watchGestures(surface, move, click);
watchMenus();
byId("zoom-in", HTMLElement).addEventListener("click", () =>
  move((view) => view.zoomed(ZOOM_STEP)),
);
byId("zoom-out", HTMLElement).addEventListener("click", () =>
  move((view) => view.zoomed(1 / ZOOM_STEP)),
);
byId("fit", HTMLElement).addEventListener("click", () => fit(true));

byId("options", HTMLElement).addEventListener("change", () => {
  const reckoned = byId("reckoned", HTMLInputElement).checked;
  chart.show({ reckoned, streaks: byId("streaks", HTMLInputElement).checked });
  setVisible("reckoned-key", reckoned);
  refresh();
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  probe.close();
  select(null);
});

new ResizeObserver(() => {
  look(chart.view.resized(Math.max(surface.clientWidth, 1), Math.max(surface.clientHeight, 1)));
  if (fitting) fit(true);
}).observe(surface);

poll();
