// Speaking, for someone whose eyes are closed or on a real car.

/** @param {string} text */
export function say(text) {
  if (!window.speechSynthesis) return;
  const speech = new SpeechSynthesisUtterance(text);
  speech.lang = "en";
  speechSynthesis.cancel();
  speechSynthesis.speak(speech);
}
