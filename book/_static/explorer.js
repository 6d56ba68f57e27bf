// The interactive map. BLUE_RIDGE comes from explorer-data.js, with probabilities in thousandths.
document.addEventListener("DOMContentLoaded", () => {
  const root = document.getElementById("explorer-map");
  if (!root) return;
  const { cell, west, north, columns, rows, classes } = BLUE_RIDGE;
  const [canvas, readout, choices] = ["canvas", "output", "fieldset"].map((tag) => root.querySelector(tag));
  const viridis = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
  canvas.width = Math.max(...columns) + 1;
  canvas.height = Math.max(...rows) + 1;
  const cellAt = new Map(columns.map((column, index) => [rows[index] * canvas.width + column, index]));
  let values = [];

  const boxes = Object.keys(classes).map((name, index) => {
    const box = Object.assign(document.createElement("input"), { type: "checkbox", value: name, checked: !index });
    choices.appendChild(document.createElement("label")).append(box, ` ${name}`);
    return box;
  });
  for (const [text, word] of [["All oaks", "oak"], ["All pines", "pine"], ["None", null]]) {
    const button = choices.appendChild(document.createElement("button"));
    button.textContent = text;
    button.onclick = () => {
      for (const box of boxes) box.checked = box.value.split(" ").includes(word);
      paint();
    };
  }

  function colour(share) {
    const place = share * (viridis.length - 1);
    const below = Math.min(Math.floor(place), viridis.length - 2);
    return viridis[below].map((from, channel) => from + (place - below) * (viridis[below + 1][channel] - from));
  }

  function paint() {
    const chosen = boxes.filter((box) => box.checked).map((box) => classes[box.value]);
    values = columns.map((_, index) => Math.min(1, chosen.reduce((sum, each) => sum + each[index], 0) / 1000));
    const top = Math.max(0.01, ...values);
    const image = new ImageData(canvas.width, canvas.height);
    for (const [pixel, index] of cellAt) image.data.set([...colour(values[index] / top), 255], 4 * pixel);
    canvas.getContext("2d").putImageData(image, 0, 0);
    document.getElementById("explorer-top").textContent = top.toFixed(2);
    readout.textContent = chosen.length ? "Point at the map, or tap it." : "Tick at least one class.";
  }

  function read(event) {
    const frame = canvas.getBoundingClientRect();
    const column = Math.floor(((event.clientX - frame.left) / frame.width) * canvas.width);
    const row = Math.floor(((event.clientY - frame.top) / frame.height) * canvas.height);
    const index = cellAt.get(row * canvas.width + column);
    readout.textContent =
      index === undefined
        ? "Outside the Blue Ridge."
        : `Probability ${values[index].toFixed(3)} at ${west + cell * column} km east, ${north - cell * row} km north.`;
  }

  document.getElementById("explorer-ramp").style.background =
    `linear-gradient(to right, ${viridis.map((rgb) => `rgb(${rgb})`)})`;
  choices.addEventListener("change", paint);
  canvas.addEventListener("pointermove", read);
  canvas.addEventListener("pointerdown", read);
  paint();
});
