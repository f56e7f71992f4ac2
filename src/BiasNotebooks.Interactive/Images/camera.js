// Turns a chart into an image. Needs plotly.js and arrange.js.

// At this scale, a chart's 12-pixel text is 8 points high.
const pixelsPerMillimetre = 4.25, dotsPerInch = 600;

function forPrint(figure, millimetres) {
  const width = Math.round(millimetres * pixelsPerMillimetre);
  const still = arrange(withoutSliders(figure, undefined, { captioned: true }), width);
  return { still, width, height: still.layout.height };
}

async function svgForPrint(figure, millimetres) {
  const { still, width, height } = forPrint(figure, millimetres);
  const text = await Plotly.toImage(still, { format: "svg", width, height, imageDataOnly: true });
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", `${millimetres}mm`);
  svg.setAttribute("height", `${(millimetres * height / width).toFixed(2)}mm`);
  return new XMLSerializer().serializeToString(svg);
}

async function fillPage(figure, millimetres) {
  document.body.innerHTML = await svgForPrint(figure, millimetres);
  const size = ["width", "height"].map(side => document.body.firstChild.getAttribute(side)).join(" ");
  const style = `@page { size: ${size}; margin: 0 } body { margin: 0 } body > svg { position: fixed }`;
  document.head.insertAdjacentHTML("beforeend", `<style>${style}</style>`);
  return size;
}

// A PNG in base 64. It states its resolution, so that a typesetter gives it the right size.
async function pngForPrint(figure, millimetres) {
  const { still, width, height } = forPrint(figure, millimetres);
  const scale = millimetres / 25.4 * dotsPerInch / width;
  const encoded = await Plotly.toImage(still, { format: "png", width, height, scale, imageDataOnly: true });
  const png = Uint8Array.from(atob(encoded), letter => letter.charCodeAt(0));
  const perMetre = bigEndian(Math.round(dotsPerInch / 0.0254)), headerLength = 33;
  return base64([png.subarray(0, headerLength), chunk("pHYs", [...perMetre, ...perMetre, 1]), png.subarray(headerLength)]);
}

// A PNG of 256 colours in base 64, which takes a third of the usual space.
async function preview(figure, width, scale) {
  const image = new Image();
  image.src = await Plotly.toImage(figure, { format: "png", width, height: figure.layout?.height ?? 450, scale });
  await image.decode();
  const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
  canvas.fillStyle = "white";
  canvas.fillRect(0, 0, image.width, image.height);
  canvas.drawImage(image, 0, 0);
  const pixels = new Uint32Array(canvas.getImageData(0, 0, image.width, image.height).data.buffer);
  const { palette, indexOf } = commonestColours(pixels);

  // Each row starts with a byte that says that it is not filtered.
  const rows = new Uint8Array(pixels.length + image.height);
  pixels.forEach((pixel, i) => rows[i + 1 + Math.floor(i / image.width)] = indexOf.get(pixel));
  const packed = await new Response(new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  return base64([
    new Uint8Array([137, 80, 78, 71, 13, 10, 26, 10]),
    chunk("IHDR", [...bigEndian(image.width), ...bigEndian(image.height), 8, 3, 0, 0, 0]),
    chunk("PLTE", palette.flat()),
    chunk("IDAT", new Uint8Array(packed)),
    chunk("IEND", []),
  ]);
}

// Takes colours from the commonest down, and passes over any that is near one already taken.
function commonestColours(pixels) {
  const counts = new Map();
  pixels.forEach(pixel => counts.set(pixel, (counts.get(pixel) ?? 0) + 1));
  const ranked = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
  const palette = [], indexOf = new Map();
  for (const pixel of ranked) {
    const colour = [pixel & 255, pixel >> 8 & 255, pixel >> 16 & 255];
    const distances = palette.map(other => Math.hypot(other[0] - colour[0], other[1] - colour[1], other[2] - colour[2]));
    const least = Math.min(...distances);
    indexOf.set(pixel, least > 5 && palette.length < 256 ? palette.push(colour) - 1 : distances.indexOf(least));
  }
  return { palette, indexOf };
}

function chunk(type, data) {
  const body = [...type].map(letter => letter.charCodeAt(0)).concat(Array.from(data));
  let crc = -1;
  for (const byte of body) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return new Uint8Array([...bigEndian(data.length), ...body, ...bigEndian(~crc)]);
}

function bigEndian(number) {
  return [24, 16, 8, 0].map(shift => number >>> shift & 255);
}

function base64(parts) {
  return btoa(parts.map(part => Array.from(part, byte => String.fromCharCode(byte)).join("")).join(""));
}
