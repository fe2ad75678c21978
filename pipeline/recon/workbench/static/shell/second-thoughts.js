// What recon has to say about the answers: that one stands against strong evidence.
import { h } from "../lib/dom.js";
import { button, row } from "../parts/controls.js";
import { withdrawButton } from "../parts/notices.js";
import { dismiss, followAnswers, thoughts } from "../state/following.js";

export function secondThoughts() {
  followAnswers();
  /** @type {(one: Schemas["Thought"]) => Tag} */
  const entry = ({ decision, text }) =>
    row(
      h("span", {}, h("strong", {}, `“${decision.text}” is saved. `), text),
      withdrawButton(decision),
      button("It is right", () => dismiss(decision.number), ".small"),
    );
  return thoughts.size > 0 && h("section.conflict.thoughts", { role: "alert" }, [...thoughts.values()].map(entry));
}
