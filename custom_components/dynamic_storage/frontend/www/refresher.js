const LEAST_GAP_MS = 3_000;
const MOST_GAP_MS = 60_000;

/** Runs a refresh soon after each request and once a minute: one at a time, and never unseen. */
export class Refresher {
  #refresh;
  #timer;
  #started = false;
  #running = false;
  #gap = LEAST_GAP_MS;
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

  /** Refresh no later than `gap` milliseconds after the last refresh. */
  request(gap = LEAST_GAP_MS) {
    this.#gap = Math.min(this.#gap, gap);
    this.#schedule();
  }

  #schedule = () => {
    clearTimeout(this.#timer);
    if (!this.#started || this.#running || document.hidden) return;
    this.#timer = setTimeout(this.#run, Math.max(0, this.#endedAt + this.#gap - Date.now()));
  };

  #run = async () => {
    this.#running = true;
    this.#gap = MOST_GAP_MS;
    try {
      await this.#refresh();
    } finally {
      this.#running = false;
      this.#endedAt = Date.now();
      this.#schedule();
    }
  };
}
