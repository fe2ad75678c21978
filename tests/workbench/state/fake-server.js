// Stands in for the server. A test says how each route answers, and reads what was sent.
import { app, beat } from "../../../pipeline/recon/workbench/static/state/app.js";
import { material } from "../../../pipeline/recon/workbench/static/state/project.js";

export const sent = [];
export const versions = { material: "1", layout: "1", decisions: "1", history: "1" };
export const server = { jobs: [], undo: null };
export const routes = {
  pulse: () => ({ run: "r", others: [], jobs: server.jobs, project: { id: "p", versions, undo: server.undo } }),
};

globalThis.fetch = async (address, { body } = {}) => {
  const route = address.replace("/api/", "").split("?")[0];
  const request = body && JSON.parse(body);
  sent.push([route, request]);
  const answer = await routes[route](request);
  return answer instanceof Response ? answer : Response.json(answer);
};

export const refusal = (problem) => Response.json(problem, { status: 409 });
export const sentTo = (wanted) => sent.filter(([route]) => route === wanted).map(([, body]) => body);

export async function until(hasHappened) {
  while (!hasHappened()) await new Promise(setImmediate);
}

/** Squares 10 wide. */
export async function openProject(ids, numbers = {}) {
  const corners = [
    [-5, -5],
    [0, -5],
    [5, -5],
    [5, 0],
    [5, 5],
    [0, 5],
    [-5, 5],
    [-5, 0],
    [-5, -5],
  ];
  const square = (id) => ({
    ...{ id, name: numbers[id] ?? id, inventory: numbers[id] ?? "", context: "", lot: id[0], note: "", source: "" },
    ...{ sides: [corners], diameter: 14, reach: 7.1, sightings: [{ id }], columns: [] },
  });
  routes.fragments = () => ({ version: "v", unit: "mm", photos: [], columns: [], fragments: ids.map(square) });
  await beat();
  await material.fresh();
}

export async function choose(value) {
  await until(() => app.prompt);
  const { lines } = app.prompt;
  app.prompt.answer(value);
  return lines;
}
