// The model that needs no calibration: offered in Set-up, and explained while it is in use.
import { call, on } from "./api.js";
import { $, element, setChildren } from "./dom.js";

const paragraph = (text) => element("p", {}, text);
const HOW = "Imagine squeezing your left or your right hand.";
const whatToExpect = ({ verdict, channels }) => [...verdict, `It uses ${channels.join(", ")}.`];

on("status", ({ anyone, model }) => {
  const inUse = model?.people > 1;
  $("offer").hidden = !anyone || inUse;
  setChildren($("offer-lines"), anyone ? whatToExpect(anyone) : [], paragraph);
  setChildren($("expect"), inUse && anyone ? [HOW, ...whatToExpect(model)] : [], paragraph);
});

$("try-anyone").onclick = async () => {
  await call("PUT", "model", { name: "anyone" });
  if ($("error").hidden) location.hash = "#drive";
};
