// Which sightings are one fragment: the open questions, glued pieces, and what has been seen more than once.
import { h } from "../../lib/dom.js";
import { get, post } from "../../lib/server.js";
import { button, field, heading, Listing, row, soft, waitingFor } from "../../parts/controls.js";
import { sightingPicture } from "../../parts/fragments.js";
import { update, versionOf } from "../../state/app.js";
import { press } from "../../state/changes.js";
import { findFragments, nameOf, project } from "../../state/project.js";
import { Remote } from "../../state/remote.js";
import { finish, isUnderWay } from "../../state/work.js";

const MOST_PICTURED = 12;

const identity = new Remote(
  () => versionOf("material", "decisions"),
  () => get("/api/identity"),
);
const [asking, gluing, saying, seen] = [10, 10, 10, 20].map((pageSize) => new Listing(pageSize));
const named = { one: "", other: "" };

/** What moves up when one is answered must not take the second half of a double click. @type {(label: string, run: () => unknown, style?: string) => Tag} */
const answer = (label, run, style = "") =>
  button(label, (event) => event.detail < 2 && run(), style, { disabled: isUnderWay("correction") });

/** @type {(label: string, kind: Schemas["NewStatement"]["kind"], ids: string[], style?: string) => Tag} */
const stating = (label, kind, ids, style) =>
  answer(label, () => finish(post("/api/work/statement", { kind, ids })), style);

/** @type {(id: string, turn: number, caption?: string, ...more: Content[]) => Tag} */
const figure = (id, turn, caption, ...more) =>
  h(
    "figure",
    { key: id },
    sightingPicture(id, turn),
    h("figcaption", {}, nameOf(id), caption && h("small", {}, caption)),
    more,
  );

/** @type {(title: string, figures: Content, ...buttons: Content[]) => Tag} */
const entry = (title, figures, ...buttons) =>
  h("div.entry", { key: title }, h("strong", {}, title), h("div.sightings", {}, figures), row(buttons));

/** @type {(asked: Schemas["IdentityQuestion"]) => Tag} */
const question = ({ one, other, back, turn, text }) =>
  entry(
    text,
    [figure(one, turn), figure(other, 0)],
    stating(back ? "Yes, its back" : "The same", back ? "back" : "same", [one, other], ".yes"),
    stating("Different", "different", [one, other], ".no"),
    !back && stating(`It broke off ${nameOf(other)}`, "broke", [other, one]),
  );

/** @type {(offer: Schemas["GluedOffer"]) => Tag} */
const offer = ({ sightings, ids, notice }) =>
  entry(
    notice.text,
    [...new Set([...sightings, ...ids])].slice(0, MOST_PICTURED).map((id) => figure(id, 0)),
    notice.buttons.filter(({ action }) => action).map((one) => answer(one.label, () => press(one))),
  );

/** @type {(statement: Schemas["StatementCard"]) => Tag} */
const said = ({ number, text }) =>
  h(
    "div.row.spread.entry",
    { key: number },
    h("span", {}, text),
    answer("Withdraw", () => finish(post("/api/work/unsay", { numbers: [number] }))),
  );

/** @type {(one: Fragment) => Tag} */
const seenAgain = ({ id, inventory, sightings: [used, ...others] }) =>
  entry(inventory ? `${inventory} (${id})` : id, [
    figure(used.id, 0, "in use"),
    others.map((other) =>
      figure(
        other.id,
        other.turn,
        other.back ? "the back" : "",
        stating(other.back ? "This is the face" : "Use this one", "use", [other.id]),
        stating("Another fragment", "different", [other.id, used.id]),
      ),
    ),
  ]);

const byHand = () =>
  h(
    "details",
    {},
    h("summary", {}, "Say it of any two"),
    h(
      "div.fields",
      {},
      field("This one (id or number)", named.one, (one) => update(named, { one })),
      field("And this one", named.other, (other) => update(named, { other })),
    ),
    row(
      stating("They are one fragment", "same", [named.one, named.other]),
      stating("The first is the back of the second", "back", [named.one, named.other]),
      stating("The first broke off the second", "broke", [named.other, named.one]),
      stating("They are two fragments", "different", [named.one, named.other]),
    ),
  );

/** @type {<Item>(title: string, listing: Listing, items: Item[], show: (item: Item) => Tag) => Content} */
const section = (title, listing, items, show) =>
  items.length > 0 && [heading(`${title} (${items.length})`), listing.page(items, "div", show)];

/** @type {View} */
export const identityView = {
  render() {
    const known = identity.get();
    if (!known) return waitingFor(identity);
    const isAnySeenAgain = project().inOrder.some(({ sightings }) => sightings.length > 1);
    return h(
      "div.page",
      {},
      h("div.row.spread", {}, h("h1", {}, "Fragments seen again"), isAnySeenAgain && seen.searchBox("Find a fragment")),
      soft("A fragment that is in several photos counts once. Where recon is unsure, it asks here."),
      section("Seen before?", asking, known.questions, question),
      section("Glued or broken?", gluing, known.glued, offer),
      section(
        "In more than one photo",
        seen,
        findFragments(seen.search).filter(({ sightings }) => sightings.length > 1),
        seenAgain,
      ),
      !isAnySeenAgain && !known.questions.length && h("p", {}, "Nothing here has been photographed twice."),
      section("What you have said", saying, known.statements.toReversed(), said),
      byHand(),
    );
  },
};
