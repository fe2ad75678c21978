// One picture, enlarged.
import { byId, inputById } from "./elements.js";

const stage = byId("stage");

/** @param {string} title @param {SVGSVGElement} svg */
export function openViewer(title, svg) {
  byId("viewer-title").textContent = title;
  stage.replaceChildren(svg);
  inputById("zoom").value = "0";
  document.querySelector("dialog")?.showModal();
  zoom();
}

function zoom() {
  const x = (stage.scrollLeft + stage.clientWidth / 2) / stage.scrollWidth;
  const y = (stage.scrollTop + stage.clientHeight / 2) / stage.scrollHeight;
  stage.style.setProperty("--size", `${100 * 2 ** inputById("zoom").valueAsNumber}%`);
  stage.scrollTo(x * stage.scrollWidth - stage.clientWidth / 2, y * stage.scrollHeight - stage.clientHeight / 2);
}

byId("zoom").oninput = zoom;
byId("names").onchange = () => stage.classList.toggle("plain", !inputById("names").checked);
