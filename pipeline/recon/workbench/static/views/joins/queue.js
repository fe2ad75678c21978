// One question at a time: do these two join like this?
import { paintFragment, paintLabel, paintLine, paintScaleBar } from "../../canvas/paint.js";
import { Stage } from "../../canvas/stage.js";
import { h } from "../../lib/dom.js";
import { bearing, carried, centre, compose, inBox, turnAbout } from "../../lib/geometry.js";
import { count, percent } from "../../lib/words.js";
import { bullets, button, empty, heading, link, row, soft, toggle, waitingFor, withKey } from "../../parts/controls.js";
import { lotFilter, seeingTools, whereabouts } from "../../parts/fragments.js";
import { update } from "../../state/app.js";
import { describeAnswer } from "../../state/changes.js";
import { extentOf, fragment, isKnown, nameOf, overview, project, rimOf } from "../../state/project.js";
import {
  answer,
  asked,
  askSkippedAgain,
  canAnswer,
  followProject,
  note,
  questions,
  setNote,
  showQuestion,
  skip,
  skippedCount,
} from "../../state/questions.js";
import { saveVerdict } from "../../state/sheets.js";
import { assemble, isUnderWay } from "../../state/work.js";

const REASONS = {
  connects: "A yes would bring them together.",
  unsupported: "The layout has this join, but no loop of other joins supports it.",
  supported: "The layout has this join, and a loop of other joins supports it.",
  rival: "If this is right, a join in the layout is wrong.",
};
const PULLED_APART = 0.25; // of a diameter

const looking = { apart: false, neighbours: true };
let fittedTo = "";

/** The question, if its fragments are those that the page has. */
function shownQuestion() {
  const question = asked();
  return question && isKnown(question.a) && isKnown(question.b) ? question : null;
}

/** Side by side, with a on the left. @type {(question: Asked) => Posed[]} */
function pair({ a, b, pose }) {
  const level = turnAbout([0, 0], -bearing([0, 0], centre(pose)));
  const gap = looking.apart ? PULLED_APART * fragment(b).diameter : 0;
  return [
    [a, level],
    [b, compose([1, 0, gap, 0], compose(level, pose))],
  ];
}

/** @type {Stage} */
const stage = new Stage("The two fragments", {
  extent() {
    const question = shownQuestion();
    return question && extentOf(pair(question));
  },
  paint(pen) {
    const [question, { camera }] = [shownQuestion(), stage];
    if (!question) return;
    const two = pair(question);
    const around = new Map(
      [1, 0].flatMap((side) => (looking.neighbours ? carried(two[side][1], question.neighbours[side]) : [])),
    );
    for (const [id, pose] of around)
      if (isKnown(id) && inBox(stage.visible(), centre(pose), fragment(id).reach))
        paintFragment(pen, camera, id, pose, 0.4);
    for (const [id, pose] of two) paintFragment(pen, camera, id, pose);
    for (const [id, pose] of two) {
      /** A name goes under its own fragment, where it hides no paint. @type {(point: Point) => number} */
      const depth = ([x, y]) => y - 2 * Math.abs(x - pose[2]);
      const rim = rimOf(id, pose);
      const [x, y] = rim.reduce((lowest, point) => (depth(point) > depth(lowest) ? point : lowest));
      paintLine(pen, camera, rim, { colour: "#0008", width: 1 });
      paintLabel(pen, camera, [x, y + 16 / camera.scale], nameOf(id), 14);
    }
    paintScaleBar(pen, camera);
  },
});

const flip = {
  a: () => update(looking, { apart: !looking.apart }),
  g: () => update(looking, { neighbours: !looking.neighbours }),
};

/** The focus leaves the button, or a Space would press it again for the next question. @param {HTMLElement | null} within */
const leaveButton = (within) => /** @type {HTMLElement | null | undefined} */ (within?.closest(".answers"))?.focus();

async function answerElsewhere() {
  const question = shownQuestion();
  if (question && canAnswer() && (await saveVerdict(question.version, "elsewhere", [question], questions.seenAnswers)))
    await skip();
}

/** @param {Asked} question */
function answers({ is_settled: isSettled }) {
  /** @type {(label: string, key: string, run: () => unknown, style: string, title?: string) => Tag} */
  function choice(label, key, run, style, title) {
    /** @param {MouseEvent} event */
    const choose = (event) => {
      leaveButton(/** @type {HTMLElement} */ (event.currentTarget));
      return event.detail < 2 && run();
    };
    return button(withKey(label, key), choose, style, { title, "aria-disabled": run !== skip && !canAnswer() });
  }
  return h(
    "div.answers",
    { tabindex: -1, role: "group", "aria-label": "Your answer" },
    h("input", {
      value: note(),
      placeholder: "Note (optional)",
      "aria-label": "Note",
      maxlength: 2000,
      oninput: ({ target }) => setNote(target.value),
      onkeydown: (/** @type {KeyboardEvent} */ event) =>
        event.key !== "Enter" || leaveButton(/** @type {HTMLElement} */ (event.target)),
    }),
    choice("Yes", "Y", () => answer("accept"), ".yes"),
    choice("Not like this", "N", () => answer("reject"), ".no"),
    choice("Never", "X", () => answer("never"), "", "These two join in no position"),
    choice("Maybe", "M", () => answer("maybe"), ""),
    choice(isSettled ? "Next" : "Skip", "S", skip, isSettled ? ".primary" : ".quiet"),
  );
}

/** @type {(question: Asked, next: Schemas["NextQuestion"]) => Content} */
function details({ a, b, suggestion, is_settled: isSettled }, { left, promising, coming }) {
  const { unit } = project();
  return [
    h(
      "section",
      {},
      h("h1", {}, "Do these two join like this?"),
      suggestion
        ? [
            h("p", {}, h("span.chance", {}, percent(suggestion.probability)), " likely"),
            !isSettled && soft(REASONS[suggestion.reason]),
            suggestion.share
              ? soft(`${Math.round(100 * suggestion.share)}% of the good drafts of its lot have this join.`)
              : null,
            heading("Evidence"),
            bullets([
              ...suggestion.evidence,
              `a seam of ${suggestion.seam_length.toFixed(0)}\u00a0${unit}, with a gap of ${suggestion.gap.toFixed(1)}\u00a0${unit}`,
            ]),
          ]
        : soft("The present layout no longer suggests this position."),
      row(
        button(withKey("They join, but not as drawn", "E"), answerElsewhere),
        link("Point at where", `point/${a}/${b}`),
      ),
    ),
    h("section", {}, heading("Where they lie"), whereabouts(a, "On the left"), whereabouts(b, "On the right")),
    h(
      "section",
      {},
      heading("Coming up"),
      soft(`About ${count(left, "question")} left, ${promising} of them promising.`),
      coming.map((one) =>
        button(
          [h("span", {}, `${nameOf(one.a)} + ${nameOf(one.b)}`), h("b", {}, percent(one.probability))],
          () => showQuestion([one.a, one.b, one.pose]),
          ".choice",
        ),
      ),
    ),
  ];
}

/** They stand above the picture, so that the buttons stay where they are. @type {(question: Asked, next: Schemas["NextQuestion"]) => Content} */
const remarks = ({ answers, is_settled: isSettled }, { also_with: alsoWith }) =>
  [
    ...answers.map((one) => `Already answered by ${describeAnswer(one)}`),
    isSettled && !answers.length && "Other decisions have settled this meanwhile.",
    alsoWith.length > 0 && `${alsoWith.join(" and ")} has this question too.`,
  ].map((text) => text && h("p.notice", {}, text));

/** @param {Schemas["NextQuestion"]} next */
function nothingToAsk({ with_others: withOthers }) {
  const again = (/** @type {string} */ label) =>
    button(label, () => assemble(), ".primary", { disabled: isUnderWay("assemble") });
  if (!project().fragments.size)
    return empty("There are no fragments yet", link("Add photos", "photos", ".button.primary"));
  if (!overview.value?.assembled)
    return empty(
      "Nothing is assembled yet",
      soft("Assembling compares the fragments, makes the sure joins and suggests others."),
      row(again("Assemble now"), link("Options", "assemble", ".button")),
    );
  if (withOthers.length)
    return empty(
      `The questions that are left are with ${withOthers.join(" and ")}`,
      link("See all questions", "questions", ".button"),
    );
  return empty(
    skippedCount() ? "You have seen every question" : "No questions are left",
    soft("Assembling again looks for new ones around your answers."),
    row(
      again("Assemble again"),
      skippedCount() > 0 && button("Ask those I passed over again", askSkippedAgain),
      lotFilter(),
    ),
  );
}

/** @type {View} */
export const queueView = {
  stage,
  keys: {
    y: () => answer("accept"),
    n: () => answer("reject"),
    x: () => answer("never"),
    m: () => answer("maybe"),
    e: answerElsewhere,
    s: skip,
    ...flip,
  },
  render() {
    followProject();
    const [{ next }, question] = [questions, shownQuestion()];
    if (!next || (next.asked && !question)) return waitingFor(questions);
    if (!question) return nothingToAsk(next);
    if (question.key !== fittedTo) stage.fit();
    fittedTo = question.key;
    const tools = [
      toggle(withKey("Pull apart", "A"), looking.apart, flip.a),
      toggle(withKey("Their groups", "G"), looking.neighbours, flip.g),
      seeingTools(),
      lotFilter(),
    ];
    return h(
      "div.split",
      {},
      h("div.work", {}, remarks(question, next), stage.render({ tools }), answers(question)),
      h("aside", { "data-question": question.key }, details(question, next)),
    );
  },
};
