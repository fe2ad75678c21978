// Short names for the server's messages. "#api" is written by `make lint` from the server's own models.
type Paths = import("#api").paths;
type Schemas = import("#api").components["schemas"];

type Route<Method extends string> = {
  [Path in keyof Paths]: Paths[Path] extends Record<Method, { responses: unknown }> ? Path : never;
}[keyof Paths];
type Operation<Path extends keyof Paths, Method extends string> =
  Paths[Path] extends Record<Method, infer Found> ? Found : never;
type Json<Value> = { content: { "application/json": Value } };
type Answer<Path extends keyof Paths, Method extends string> =
  Operation<Path, Method> extends { responses: { 200: Json<infer Value> } } ? Value : never;
type Sent<Path extends keyof Paths> = Operation<Path, "post"> extends { requestBody: Json<infer Value> } ? Value : null;
type Query<Path extends keyof Paths, Method extends string = "get"> =
  Operation<Path, Method> extends { parameters: { query?: infer Value } } ? Value : never;

type Asked = Schemas["Asked"];
type Button = Schemas["Button"];
type Decision = Schemas["DecisionCard"];
type Fit = Schemas["FitCard"];
type JobCard = Schemas["JobCard"];
type JobReport = Schemas["JobReport"];
type Notice = Schemas["NoticeCard"];
type Outcome = Schemas["Outcome"];
type Photo = Schemas["PhotoCard"];
type PhotoObject = Schemas["PhotoObjectCard"];
type Step = Schemas["StepCard"];
type Wall = Schemas["WallCard"];
type Fragment = Schemas["FragmentCard"] & { outline: Point[]; index: number };

type Point = [x: number, y: number];
type Pose = [cos: number, sin: number, x: number, y: number];
type Box = [left: number, top: number, right: number, bottom: number];
type Posed = [id: string, pose: Pose];
type PosedPair = [a: string, b: string, pose: Pose];
/** screen = world * scale + (x, y), in CSS pixels */
type Camera = { x: number; y: number; scale: number };
type Gesture = { move(point: Point): void; end(isCancelled?: boolean): void };
type Pen = CanvasRenderingContext2D;

type Tag = { description: string; properties: Properties; children: Content[] };
type Content = Tag | Node | string | number | false | null | undefined | Content[];
type Properties = {
  key?: string | number;
  /** Called with the element after each render. */
  ref?: (element: never) => unknown;
  onclick?: (event: MouseEvent) => unknown;
  onsubmit?: (event: SubmitEvent) => unknown;
  oninput?: (event: Event & { target: HTMLInputElement }) => unknown;
  onchange?: (event: Event & { target: HTMLInputElement }) => unknown;
  [attribute: string]: unknown;
};

/** One screen of the page. `main.js` lists them. */
type View = {
  render(): Content;
  stage?: import("./canvas/stage.js").Stage;
  keys?: Record<string, () => unknown>;
  /** Something drawn but not yet saved, which Undo takes back first. */
  unsaved?(): { text: string; takeBack(): void } | null;
};
