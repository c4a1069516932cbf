// The real flamd and `flam web` on loopback ports, and a headless Chromium to look at them.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { promisify } from "node:util";

import { chromium } from "playwright-core";

const BIN = resolve(process.env.FLAM_BIN ?? "build/bin");
/** Waits end as soon as their condition holds, so this only has to outlast a loaded machine. */
const PATIENCE_MS = 90000;

export const LAPTOP = { viewport: { width: 1280, height: 760 } };
export const PHONE = { viewport: { width: 375, height: 700 }, isMobile: true, hasTouch: true };

/** Starts a program, and waits for the address that it prints. */
async function start(folder, name, words, addressPattern) {
  const child = spawn(join(BIN, name), words, { cwd: folder });
  const ended = once(child, "close");
  let output = "";
  const address = await new Promise((found, failed) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (piece) => {
        const match = addressPattern.exec((output += piece));
        if (match) found(match[1]);
      });
    }
    ended.then(() => failed(new Error(`${name} ended: ${output}`)), failed);
  });

  const stop = async () => {
    child.kill();
    const [status] = await ended;
    if (status !== 0) throw new Error(`${name} exited with ${status}: ${output}`);
  };
  return { address, stop };
}

export class Station {
  folder = mkdtempSync(join(tmpdir(), "flam-web-"));

  async startDaemon(...flags) {
    const words = ["--db", "flam.db", "--listen", this.daemon?.address ?? "127.0.0.1:0", ...flags];
    this.daemon = await start(this.folder, "flamd", words, /listening on ([\d.]+:\d+)\D/);
  }

  async startWeb(...flags) {
    const words = ["web", "--server", this.daemon.address, "--listen", "127.0.0.1:0", ...flags];
    this.web = await start(this.folder, "flam", words, /^(http\S+)\n/m);
  }

  async run(program, ...words) {
    const env = { ...process.env, FLAM_SERVER: this.daemon.address };
    return (await promisify(execFile)(program, words, { cwd: this.folder, env })).stdout;
  }

  flam(...words) {
    return this.run(join(BIN, "flam"), ...words);
  }

  write(name, text) {
    writeFileSync(join(this.folder, name), text);
  }

  async send(vehicle, log) {
    this.write("log.csv", log);
    await this.flam("send", "log.csv", "--vehicle", vehicle);
    await this.flam("wait");
  }

  async close() {
    try {
      await Promise.all([this.web?.stop(), this.daemon?.stop()]);
    } finally {
      rmSync(this.folder, { recursive: true });
    }
  }
}

export function launchBrowser() {
  const executablePath =
    process.env.CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, "chromium"))
      .find(existsSync);
  if (!executablePath) throw new Error("there is no chromium on the PATH, and no $CHROMIUM");

  return chromium.launch({
    executablePath,
    // Chromium will not start its sandbox as root.
    chromiumSandbox: process.getuid() !== 0,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"],
  });
}

/** A page whose `faults` gather its exceptions, and whatever its security policy refused. */
export async function openPage(browser, url, device) {
  const page = await browser.newPage(device);
  page.faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => page.faults.push(error.stack));
  page.on("console", (message) => {
    if (/Content Security Policy|TrustedHTML/i.test(message.text()))
      page.faults.push(message.text());
  });
  await page.goto(url);
  return page;
}

/** Asks until the answer is truthy, and returns it. */
export async function until(ask) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline;) {
    const answer = await ask();
    if (answer) return answer;
    await new Promise((wake) => setTimeout(wake, 50));
  }
  throw new Error(`it never came true: ${ask}`);
}
