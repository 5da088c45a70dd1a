// The page for webpack, at the path where it looks when it has no configuration.
import { outcomeAt, portIn } from "../outcome.js";

document.querySelector("button").onclick = async () => {
  document.querySelector("output").textContent = await outcomeAt(portIn(location.href));
};
