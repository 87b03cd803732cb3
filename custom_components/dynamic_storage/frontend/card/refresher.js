const LEAST_GAP_MS = 3_000;
const MOST_GAP_MS = 60_000;

/** Runs a refresh soon after each request and once a minute: one at a time, and never unseen. */
export class Refresher {
  #refresh;
  #timer;
  #started = false;
  #running = false;
  #requested = true;
  #endedAt = -Infinity;

  constructor(refresh) {
    this.#refresh = refresh;
  }

  start() {
    this.#started = true;
    document.addEventListener("visibilitychange", this.#schedule);
    this.#schedule();
  }

  stop() {
    this.#started = false;
    document.removeEventListener("visibilitychange", this.#schedule);
    this.#schedule();
  }

  request() {
    this.#requested = true;
    this.#schedule();
  }

  #schedule = () => {
    clearTimeout(this.#timer);
    if (!this.#started || this.#running || document.hidden) return;
    const gap = this.#requested ? LEAST_GAP_MS : MOST_GAP_MS;
    this.#timer = setTimeout(this.#run, Math.max(0, this.#endedAt + gap - Date.now()));
  };

  #run = async () => {
    this.#running = true;
    this.#requested = false;
    try {
      await this.#refresh();
    } finally {
      this.#running = false;
      this.#endedAt = Date.now();
      this.#schedule();
    }
  };
}
