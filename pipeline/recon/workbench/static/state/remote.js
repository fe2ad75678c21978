// Something that the server has, which is asked for when it is first needed, and again whenever its key changes.
import { changed } from "./app.js";

/** @template Value */
export class Remote {
  /** @type {Value | null} the last answer, which stays while the next is on its way */
  value = null;
  error = "";
  /** @type {string | null} */
  #loadedFor = null;
  /** @type {Promise<void> | null} */
  #loading = null;

  /**
   * @param {() => string} keyOf
   * @param {() => Promise<Value>} load
   */
  constructor(keyOf, load) {
    this.keyOf = keyOf;
    this.load = load;
  }

  get isFresh() {
    return this.#loadedFor === this.keyOf();
  }

  /** Only one request is under way at a time, however fast the key changes. */
  get() {
    if (!this.isFresh) this.#loading ??= this.#fetch();
    return this.value;
  }

  async fresh() {
    for (this.get(); this.#loading; this.get()) await this.#loading;
    return this.value;
  }

  forget() {
    this.#loadedFor = null;
    changed();
  }

  async #fetch() {
    const key = this.keyOf();
    try {
      [this.value, this.error] = [await this.load(), ""];
    } catch (error) {
      this.error = error instanceof Error ? error.message : String(error);
    }
    [this.#loadedFor, this.#loading] = [key, null];
    changed();
  }
}
