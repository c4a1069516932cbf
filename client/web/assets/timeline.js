// The time slider: live, a replay of the past, or a forecast of the tide.

import { byId, setText } from "./dom.js";
import { DAY_S, formatDuration, formatTime, MINUTE_S } from "./format.js";
import { clamp } from "./view.js";

/** A lunar day, rounded up: both high waters, and both low. */
const FORECAST_S = DAY_S + 60 * MINUTE_S;
/** The past gets this share of the slider, however long or short it is beside the forecast. */
const PAST_SHARE = 0.75;
/** Playing crosses the whole slider in this time. */
const PLAY_MS = 30000;

export class Timeline {
  /** @type {number | null} the time that the user chose, or null for live */
  chosen = null;
  startS = 0;
  #liveS = 0;
  #nowS = 0;
  #pastShare = 1;
  #playFrame = 0;
  #slider = byId("slider", HTMLInputElement);
  #changed;

  /** @param {() => void} changed called when the user changes the time */
  constructor(changed) {
    this.#changed = changed;
    this.#slider.addEventListener("input", () => {
      this.#pause();
      this.#choose(this.#timeAt(this.#slider.valueAsNumber / Number(this.#slider.max)));
    });
    byId("live", HTMLElement).addEventListener("click", () => {
      this.#pause();
      this.#choose(null);
    });
    byId("play", HTMLElement).addEventListener("click", () => {
      if (this.#playFrame) this.#pause();
      else this.#play();
      this.#render();
    });
  }

  /** The time that the chart shows. */
  get time() {
    return this.chosen ?? this.#liveS;
  }

  /** @type {(range: {startS: number, newestS: number, nowS: number, tidal: boolean}) => void} */
  setRange({ startS, newestS, nowS, tidal }) {
    // The tide turns while the fleet is silent. For an old log, though, "live" is its own end.
    const silent = tidal && nowS - newestS < FORECAST_S;
    this.#liveS = silent ? Math.max(newestS, nowS - (nowS % MINUTE_S)) : newestS;
    this.startS = Math.min(startS, this.#liveS - 1);
    this.#nowS = nowS;
    this.#pastShare = tidal ? PAST_SHARE : 1;
    if (this.chosen !== null)
      this.chosen = clamp(this.chosen, this.startS, this.#timeAt(1) ?? newestS);
    this.#render();
  }

  /** @type {(share: number) => number | null} */
  #timeAt(share) {
    const past = this.#pastShare;
    if (share === past) return null;
    if (share < past) return this.startS + (share / past) * (this.#liveS - this.startS);
    return this.#liveS + ((share - past) / (1 - past)) * FORECAST_S;
  }

  get #share() {
    const [past, aheadS] = [this.#pastShare, this.time - this.#liveS];
    if (aheadS <= 0) return past * (1 + aheadS / (this.#liveS - this.startS));
    return past + ((1 - past) * aheadS) / FORECAST_S;
  }

  /** @type {(time: number | null) => void} */
  #choose(time) {
    this.chosen = time;
    this.#render();
    this.#changed();
  }

  #play() {
    const firstShare = this.chosen === null || this.#share >= 1 ? 0 : this.#share;
    const firstMs = performance.now();
    const advance = () => {
      const share = firstShare + (performance.now() - firstMs) / PLAY_MS;
      this.#playFrame = share < 1 ? requestAnimationFrame(advance) : 0;
      this.#choose(share < 1 ? this.#timeAt(share) : null);
    };
    advance();
  }

  #pause() {
    cancelAnimationFrame(this.#playFrame);
    this.#playFrame = 0;
  }

  get #note() {
    const aheadS = this.time - this.#liveS;
    if (this.chosen === null) {
      const ageS = this.#nowS - this.#liveS;
      return ageS < MINUTE_S ? "now" : `newest data, ${formatDuration(ageS)} old`;
    }
    if (aheadS > 0) return `tide forecast, ${formatDuration(aheadS)} ahead`;
    return `replay, ${formatDuration(-aheadS)} back`;
  }

  #render() {
    const text = formatTime(this.time);
    this.#slider.valueAsNumber = this.#share * Number(this.#slider.max);
    this.#slider.setAttribute("aria-valuetext", text);
    this.#slider.style.setProperty("--past", `${100 * this.#pastShare}%`);
    byId("live", HTMLElement).setAttribute("aria-pressed", String(this.chosen === null));
    byId("play", HTMLElement).setAttribute("aria-pressed", String(this.#playFrame !== 0));
    setText("clock-time", text);
    setText("clock-note", this.#note);
  }
}
