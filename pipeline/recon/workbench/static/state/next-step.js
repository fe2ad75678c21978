// What a newcomer should do next.
import { count } from "../lib/words.js";
import { linkTo } from "./app.js";

/** @type {(label: string) => Button} */
const assembling = (label) => ({ ...linkTo(label, ""), action: "assemble" });

/**
 * @param {{ photos: number, fragments: number, unscaled: string[], hasScale: boolean }} material
 *   `unscaled` are keys of photos, and `hasScale` says whether any other has one
 * @param {Schemas["Overview"]} overview
 * @returns {Notice & { stage: string }} with the part of the work that it belongs to
 */
export function nextStep({ photos, fragments, unscaled, hasScale }, overview) {
  /** @type {(stage: string, text: string, ...buttons: Button[]) => Notice & { stage: string }} */
  const step = (stage, text, ...buttons) => ({ stage, text, buttons });
  if (!photos) return step("photos", "Add photos of your fragments.", linkTo("Add photos", "photos"));
  if (!fragments) return step("photos", "No fragment was found. Check the photos.", linkTo("Open Photos", "photos"));
  if (unscaled.length && (!overview.assembled || (overview.outdated && hasScale))) {
    const scale = linkTo("Set the scale", `photos/${unscaled[0]}/scale`);
    return step(
      "photos",
      `Set the scale of ${count(unscaled.length, "photo")}.`,
      scale,
      assembling("Assemble without"),
    );
  }
  if (overview.identity_questions && overview.outdated)
    return step(
      "fragments",
      "Say which fragments were photographed twice.",
      linkTo("Compare them", "identity"),
      assembling("Assemble"),
    );
  if (!overview.assembled)
    return step("joins", `Let recon look for joins among the ${count(fragments, "fragment")}.`, assembling("Assemble"));
  if (overview.outdated)
    return step("joins", "When you are ready, let the layout follow your changes.", assembling("Assemble again"));
  if (!overview.decisions)
    return step("joins", "Try the suggested joins with the real pieces.", linkTo("Go to the questions", "queue"));
  const next = overview.has_exports ? "back up your work" : "print a template";
  return step("results", `Answer more questions, or ${next}.`, linkTo("Go to the results", "results"));
}
