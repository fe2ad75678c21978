// The two aids to seeing faint paint, which hold in every view.
import { $, isOn, setOn } from "./dom.js";
import { showOrnament } from "./ornament.js";
import { setContrast } from "./pictures.js";

const CONTRASTS = [1, 2, 4];
let step = 0;

function nextContrast() {
  step = (step + 1) % CONTRASTS.length;
  $("#contrast span").textContent = `${CONTRASTS[step]}×`;
  setContrast(CONTRASTS[step]);
}

function flipOrnament() {
  setOn($("#ornament"));
  showOrnament(isOn($("#ornament")));
}

$("#contrast").onclick = nextContrast;
$("#ornament").onclick = flipOrnament;
export const seeingKeys = { c: nextContrast, o: flipOrnament };
