// Puts controls under an animated PNG. It is the handler of the image's load event, so where scripts may not run, the image
// simply plays. The frames are read from the image itself, as the APNG specification lays them out.
const image = this;
image.onload = null;
const file = atob(image.src.slice(image.src.indexOf(",") + 1));
const byte = (text, at) => text.charCodeAt(at);
const short = (text, at) => byte(text, at) * 256 + byte(text, at + 1);
const long = (text, at) => short(text, at) * 65536 + short(text, at + 2);
const spell = n => String.fromCharCode(n >>> 24, (n >>> 16) & 255, (n >>> 8) & 255, n & 255);
const crcTable = Array.from({ length: 256 }, (_, n) => {
  for (let bit = 0; bit < 8; bit++) n = n & 1 ? 0xedb88320 ^ (n >>> 1) : n >>> 1;
  return n;
});
const chunk = (kind, data) => {
  const body = kind + data;
  let crc = -1;
  for (let i = 0; i < body.length; i++) crc = crcTable[(crc ^ byte(body, i)) & 255] ^ (crc >>> 8);
  return spell(data.length) + body + spell(~crc);
};

// A frame is a rectangle that is drawn over the frames before it.
const frames = [];
let format, palette = "";
for (let at = 8; at < file.length; at += 12 + long(file, at)) {
  const kind = file.substr(at + 4, 4), data = file.substr(at + 8, long(file, at));
  if (kind == "IHDR") format = data.slice(8);
  if (kind == "PLTE" || kind == "tRNS") palette += chunk(kind, data);
  if (kind == "fcTL") {
    const ms = 1000 * short(data, 20) / short(data, 22);
    frames.push({ size: data.slice(4, 12), x: long(data, 12), y: long(data, 16), ms });
  }
  if (kind == "IDAT" || kind == "fdAT") frames.at(-1).pixels = kind == "IDAT" ? data : data.slice(4);
}
const load = frame => new Promise(loaded => {
  const chunks = chunk("IHDR", frame.size + format) + palette + chunk("IDAT", frame.pixels) + chunk("IEND", "");
  frame.image = Object.assign(new Image(), { onload: loaded, src: "data:image/png;base64," + btoa(file.slice(0, 8) + chunks) });
});

const make = (tag, style, properties) => Object.assign(document.createElement(tag), { style }, properties);
const width = `width:${image.getAttribute("width")}px;max-width:100%;`;
const canvas = make("canvas", width + "display:block", {
  width: image.naturalWidth, height: image.naturalHeight, role: "img", ariaLabel: image.alt,
});
const button = (title, textContent, onclick) =>
  make("button", "min-width:2.4em;font:inherit;cursor:pointer", { type: "button", title, ariaLabel: title, textContent, onclick });
const back = button("Previous frame", "‹", () => pauseAt(shown - 1));
const toggle = button("Pause", "Pause", () => setPlaying(!playing));
const forward = button("Next frame", "›", () => pauseAt(shown + 1));
const slider = make("input", "flex:1;min-width:3em", {
  type: "range", min: 0, max: frames.length - 1, ariaLabel: "Frame", oninput: () => pauseAt(Number(slider.value)),
});
const counter = make("span", "min-width:4.5em;text-align:right;font-variant-numeric:tabular-nums");
const bar = make("div", width + "display:flex;gap:4px;align-items:center;font:13px sans-serif");
toggle.style.width = "4.5em";
bar.append(back, toggle, forward, slider, counter);

let shown = -1, playing = true, visible = false, timer;
function show(wanted) {
  wanted = (wanted + frames.length) % frames.length;
  if (wanted < shown) shown = -1;
  while (shown < wanted) {
    const frame = frames[++shown];
    canvas.getContext("2d").drawImage(frame.image, frame.x, frame.y);
  }
  slider.value = shown;
  counter.textContent = `${shown + 1} / ${frames.length}`;
}
function schedule() {
  clearTimeout(timer);
  if (playing && visible && canvas.isConnected) timer = setTimeout(() => { show(shown + 1); schedule(); }, frames[shown].ms);
}
function setPlaying(on) {
  playing = on;
  toggle.textContent = toggle.title = toggle.ariaLabel = on ? "Pause" : "Play";
  schedule();
}
function pauseAt(frame) {
  setPlaying(false);
  show(frame);
}

Promise.all(frames.map(load)).then(() => {
  show(0);
  image.style.display = "none";
  image.after(canvas, bar);
  new IntersectionObserver(changes => { visible = changes.at(-1).isIntersecting; schedule(); }).observe(canvas);
});
