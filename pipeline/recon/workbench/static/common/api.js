export async function request(route, body) {
  const posting = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  let response;
  try {
    response = await fetch(`/api/${route}`, body === undefined ? {} : posting);
  } catch {
    const doubt = body === undefined ? "" : ", so this may not be saved";
    throw new Error(`The workbench does not answer${doubt}. Start “recon review” again, then reload the page.`);
  }
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const api = async (route, body) => (await request(route, body)).json();
