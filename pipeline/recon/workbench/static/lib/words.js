// Numbers and names as the page words them.

/** @type {(number: number, noun: string) => string} */
export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** @type {(probability: number) => string} */
export function percent(probability) {
  if (probability > 0.99) return ">99%";
  return probability < 0.01 ? "<1%" : `${Math.round(probability * 100)}%`;
}

/** @type {(bytes: number) => string} */
export function fileSize(bytes) {
  const [size, unit] = bytes >= 1e9 ? [bytes / 1e9, "GB"] : bytes >= 1e6 ? [bytes / 1e6, "MB"] : [bytes / 1e3, "kB"];
  return `${Number(size.toFixed(size < 10 ? 1 : 0))} ${unit}`;
}

/** @type {(names: string[], most?: number) => string} */
export const some = (names, most = 3) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

/** Decimals may have a comma. Null where the text is no number above zero. @type {(text: string) => number | null} */
export function positiveNumber(text) {
  const number = Number(text.trim().replace(",", "."));
  return Number.isFinite(number) && number > 0 ? number : null;
}

/** The one sentence that counts a layout, wherever it is shown. @type {(counts: Schemas["Counts"]) => string} */
export function describeLayout({ joins, groups, alone, placed }) {
  const onPicture = placed ? ` ${placed} lie on the old picture.` : "";
  return `${count(groups, "group")} with ${count(joins, "join")}, and ${count(alone, "loose fragment")}.${onPicture}`;
}

/** @type {(counts: Schemas["Counts"]) => string[]} */
export function describeJoins({ accepted, in_loop, unsupported, doubtful }) {
  /** @type {[number, string][]} */
  const kinds = [
    [accepted, "confirmed by hand"],
    [in_loop, "supported by a loop of other joins"],
    [unsupported, "that no loop supports: check those first"],
    [doubtful, "doubtful, from a draft"],
  ];
  return kinds.filter(([number]) => number).map(([number, kind]) => `${count(number, "join")} ${kind}`);
}

export const byName = new Intl.Collator("en", { numeric: true }).compare;
