// An optional sound while an active alarm is unacknowledged or the server is lost: three notes for high priority,
// two for medium, one for low. Each browser keeps its own choice.
"use strict";
(() => {
  const button = document.getElementById("sound");
  if (!button) return;
  const NOTES_HZ = { high: [988, 988, 988], medium: [740, 587], low: [523], lost: [330, 262] };
  const REPEAT_MS = 4000;
  let wanted = localStorage.getItem("pumphouse.sound") === "on";
  let audio = null;
  let playedAt = 0;

  function show() {
    if (wanted && !audio) {
      audio = new AudioContext();
      audio.addEventListener("statechange", show);
    }
    button.hidden = false;
    button.setAttribute("aria-pressed", wanted);
    // A browser stays mute until the page has been touched, and nobody must rely on it meanwhile.
    button.dataset.state = !wanted ? "off" : audio.state === "running" ? "on" : "blocked";
  }

  function play(notes) {
    playedAt = Date.now();
    notes.forEach((frequency, index) => {
      const start = audio.currentTime + index * 0.25;
      const [tone, gain] = [new OscillatorNode(audio, { frequency, type: "triangle" }), new GainNode(audio)];
      gain.gain.setValueAtTime(0.4, start);
      gain.gain.linearRampToValueAtTime(0, start + 0.22);
      tone.connect(gain).connect(audio.destination);
      tone.start(start);
      tone.stop(start + 0.22);
    });
  }

  document.addEventListener("click", (event) => {
    if (button.contains(event.target) && button.dataset.state !== "blocked") {
      wanted = !wanted;
      localStorage.setItem("pumphouse.sound", wanted ? "on" : "off");
      show();
      if (wanted) play(NOTES_HZ.low);
    }
    audio?.resume();
  });
  document.addEventListener("pumphouse:updated", () => {
    const cause = document.getElementById("lost").hidden ? document.getElementById("strip").dataset.loudest : "lost";
    if (wanted && cause && audio.state === "running" && Date.now() - playedAt > REPEAT_MS) play(NOTES_HZ[cause]);
  });
  show();
})();
