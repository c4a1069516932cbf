// The station's tangent plane, on which the chart is drawn: the same one as flam_plane's.
// It has no seam at the 180th meridian and no trouble at the poles.

/** @typedef {[number, number, number]} Vector */

export const RAD_PER_DEG = Math.PI / 180;

// WGS 84
export const EQUATORIAL_RADIUS_M = 6378137;
const ECCENTRICITY_SQUARED = 6.69437999014e-3;

/** @type {(a: Vector, b: Vector) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/**
 * The inner product under which the ellipsoid is a sphere.
 * @type {(a: Vector, b: Vector) => number}
 */
const sphereDot = (a, b) => a[0] * b[0] + a[1] * b[1] + (a[2] * b[2]) / (1 - ECCENTRICITY_SQUARED);

/** @type {(a: Vector, times: number, b: Vector) => Vector} */
const add = (a, times, b) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];

/**
 * A place and its local axes, in earth-centred coordinates.
 * @type {(lat: number, lon: number) => {at: Vector, east: Vector, north: Vector, up: Vector}}
 */
function frameAt(lat, lon) {
  const [sinLat, cosLat] = [Math.sin(lat * RAD_PER_DEG), Math.cos(lat * RAD_PER_DEG)];
  const [sinLon, cosLon] = [Math.sin(lon * RAD_PER_DEG), Math.cos(lon * RAD_PER_DEG)];
  const normal = EQUATORIAL_RADIUS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat ** 2);
  return {
    at: [
      normal * cosLat * cosLon,
      normal * cosLat * sinLon,
      normal * sinLat * (1 - ECCENTRICITY_SQUARED),
    ],
    east: [-sinLon, cosLon, 0],
    north: [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    up: [cosLat * cosLon, cosLat * sinLon, sinLat],
  };
}

/**
 * The same longitude, within 180° of `near`.
 * @type {(lon: number, near: number) => number}
 */
export const unwrapLongitude = (lon, near) => lon - 360 * Math.round((lon - near) / 360);

export class Plane {
  #origin;

  /**
   * @param {number} lat
   * @param {number} lon
   */
  constructor(lat, lon) {
    this.lat = lat;
    this.lon = lon;
    this.#origin = frameAt(lat, lon);
  }

  /** @type {(lat: number, lon: number) => [east: number, north: number]} */
  project(lat, lon) {
    const offset = add(frameAt(lat, lon).at, -1, this.#origin.at);
    return [dot(offset, this.#origin.east), dot(offset, this.#origin.north)];
  }

  /** @type {(east: number, north: number) => [lat: number, lon: number]} */
  locate(east, north) {
    const { at, up } = this.#origin;
    const flat = add(add(at, east, this.#origin.east), north, this.#origin.north);
    const [a, b] = [sphereDot(up, up), sphereDot(flat, up)];
    const c = sphereDot(flat, flat) - EQUATORIAL_RADIUS_M ** 2;
    const [x, y, z] = add(flat, (Math.sqrt(Math.max(b * b - a * c, 0)) - b) / a, up);
    const lat = Math.atan2(z, (1 - ECCENTRICITY_SQUARED) * Math.hypot(x, y));
    return [lat / RAD_PER_DEG, Math.atan2(y, x) / RAD_PER_DEG];
  }

  /**
   * The bearing of true north at a place, in radians clockwise from the plane's north.
   * @type {(east: number, north: number) => number}
   */
  northAt(east, north) {
    const there = frameAt(...this.locate(east, north));
    return Math.atan2(dot(there.north, this.#origin.east), dot(there.north, this.#origin.north));
  }
}
