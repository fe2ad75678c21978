export async function request(route, body) {
  const posting = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  let response;
  try {
    response = await fetch(`/api/${route}`, body === undefined ? {} : posting);
  } catch {
    throw new Error("The workbench does not answer, so nothing was saved. Start `recon review` again, then reload.");
  }
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const api = async (route, body) => (await request(route, body)).json();
