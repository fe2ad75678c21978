// Assembling, with every option.
import { h } from "../../lib/dom.js";
import { get } from "../../lib/server.js";
import { positiveNumber } from "../../lib/words.js";
import {
  button,
  checkbox,
  field,
  filePicker,
  form,
  heading,
  link,
  numberField,
  row,
  select,
  soft,
  submit,
  waitingFor,
} from "../../parts/controls.js";
import { reportDetails } from "../../parts/notices.js";
import { app, update, versionOf } from "../../state/app.js";
import { lotKinds, project } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { sendOne } from "../../state/uploads.js";
import { assemble, lastReport } from "../../state/work.js";

/** @typedef {Schemas["Options"]} Options */

const last = new Remote(
  () => versionOf("layout", "jobs"),
  () => get("/api/options"),
);

/** @type {Partial<Options>} what has been changed since the last run */
let chosen = {};
/** @type {{ percent: string | null, minutes: string, cores: string, rules: File | null }} */
const typed = { percent: null, minutes: "", cores: "", rules: null };

/** @type {(change: Partial<Options>) => void} */
const choose = (change) => update(chosen, change);

/** The last run may have named its column in another way. @type {(last: string | null) => [string | null, string][]} */
const withinChoices = (last) =>
  [...new Set([null, ...lotKinds(), last])].map((within) => [
    within,
    within ? `Only fragments of the same ${within}` : "Every fragment with every other",
  ]);

/** @type {[Options["exhaustive"], string][]} */
const SEARCHES = [
  [null, "As suits the size of the project"],
  [true, "Every pair (slow for many fragments)"],
  [false, "Only likely pairs"],
];

/** @type {(text: string, what: string) => number | null} */
function numberIn(text, what) {
  if (text.trim() && !positiveNumber(text)) throw new Error(`“${text}” cannot be ${what}. Give a number above zero.`);
  return positiveNumber(text);
}

/** @param {Options} options */
async function start(options) {
  const percent = typed.percent === null ? 100 * options.min_probability : positiveNumber(typed.percent);
  if (!percent || percent >= 100) throw new Error("Give a probability between 0 and 100%, such as 80.");
  const [minutes, cores] = [numberIn(typed.minutes, "a time"), numberIn(typed.cores, "a number of cores")];
  const rules = typed.rules && (await sendOne("rules", typed.rules));
  if (typed.rules && !rules) return;
  const limits = { time_limit: minutes && 60 * minutes, jobs: cores && Math.ceil(cores) };
  const min_probability = typed.percent === null ? options.min_probability : percent / 100;
  if (!(await assemble({ ...options, ...limits, min_probability, new_rules: rules }))) return;
  await last.fresh();
  chosen = {};
  update(typed, { percent: null, rules: null });
}

/** @type {(options: Options, pictures: Schemas["OldPicture"][]) => Content} */
const pictureChoices = ({ pictures: used }, pictures) => [
  heading("Old pictures of the wall"),
  pictures.map(({ file, name }) =>
    checkbox(`Place fragments on ${name}`, used.includes(file), (isUsed) =>
      choose({ pictures: isUsed ? [...used, file] : used.filter((one) => one !== file) }),
    ),
  ),
  soft(link("Add an old picture", "pictures"), " if the wall was photographed before it broke."),
];

/** @type {(options: Options, hadRules: boolean) => Tag} */
const seldomNeeded = (options, hadRules) =>
  h(
    "details",
    {},
    h("summary", {}, "Time, speed and your own rules"),
    h(
      "div.fields",
      {},
      numberField("Stop searching after (minutes)", typed.minutes, (minutes) => update(typed, { minutes }), {
        placeholder: "No limit",
      }),
      select("Which pairs to compare", SEARCHES, options.exhaustive, (exhaustive) => choose({ exhaustive })),
      numberField("Processor cores to use", typed.cores, (cores) => update(typed, { cores }), { placeholder: "All" }),
      app.pulse?.is_owner &&
        field("Address of a Dask scheduler", options.scheduler ?? "", (text) => choose({ scheduler: text || null }), {
          placeholder: "None",
        }),
    ),
    hadRules &&
      !typed.rules &&
      checkbox("Keep to the rules of the last run", options.keeps_rules, (keeps_rules) => choose({ keeps_rules })),
    row(
      filePicker("Choose a file of rules", ([rules]) => update(typed, { rules }), "", { accept: ".lp" }),
      typed.rules && [
        h("span", {}, typed.rules.name),
        button("Leave it out", () => update(typed, { rules: null }), ".quiet"),
      ],
    ),
  );

/** @type {View} */
export const assembleView = {
  render() {
    const [known, report] = [last.get(), lastReport("assemble")];
    if (!known) return waitingFor(last);
    const options = { ...known.options, ...chosen };
    const percent = typed.percent ?? String(Number((100 * options.min_probability).toPrecision(12)));
    return form(
      () => start(options),
      ".page.narrow",
      h("h1", {}, "How to assemble"),
      soft("These options are kept, and “Assemble again” uses them. Your decisions always hold."),
      numberField("Make only joins at least this probable (%)", percent, (percent) => update(typed, { percent })),
      h("small", {}, "A lower figure finds more joins, with more mistakes."),
      select("Compare", withinChoices(options.within), options.within, (within) => choose({ within })),
      checkbox("Draft each lot as a whole, with its doubtful joins marked", options.complete, (complete) =>
        choose({ complete }),
      ),
      checkbox("Count pencil ticks across joins as evidence", options.ticks, (ticks) => choose({ ticks })),
      checkbox("Start from loose fragments this time, not from the last layout", options.fresh, (fresh) =>
        choose({ fresh }),
      ),
      pictureChoices(options, known.pictures),
      seldomNeeded(options, known.options.keeps_rules),
      row(submit("Assemble with these options", { disabled: !project().fragments.size })),
      report && reportDetails(report),
    );
  },
};
