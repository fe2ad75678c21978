// What the browser keeps for us. It may refuse, so nothing kept here is precious.

/** @typedef {"localStorage" | "sessionStorage"} Place */

/** @type {<Value>(key: string, otherwise: Value, place?: Place) => Value} */
export function recall(key, otherwise, place = "localStorage") {
  try {
    return JSON.parse(globalThis[place].getItem(`recon-1 ${key}`) ?? "null") ?? otherwise;
  } catch {
    return otherwise;
  }
}

/** Returns whether it was kept. @type {(key: string, value: unknown, place?: Place) => boolean} */
export function remember(key, value, place = "localStorage") {
  try {
    globalThis[place].setItem(`recon-1 ${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export const randomId = () =>
  [...crypto.getRandomValues(new Uint8Array(6))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
