import { BANDS, type Island } from './island.js';
import { ramp } from './noise.js';
import { HEIGHT, WIDTH } from './terrain.js';

/** The sun is in the north-west, where eyes expect it, and this is the tangent of its height. */
const SUN_SLOPE = 0.85;
/** Of each band: the light of the sky is bluer than the sun's. */
const SKY = [0.42, 0.48, 0.6, 0.42];
const SUN = [0.6, 0.54, 0.4, 0.56];

/** The island as a camera above would see it, with shading and cast shadows, in the layout of its colours. */
export function photograph({ surface, colors }: Island): Uint8ClampedArray {
  const photo = new Uint8ClampedArray(colors.length);
  // The height below which a cell is in shadow follows from that of its neighbour toward the sun.
  const shadow = new Float32Array(surface.length);
  for (let y = 0, at = 0; y < HEIGHT; y++) {
    for (let x = 0; x < WIDTH; x++, at++) {
      let light = 1;
      if (x > 0 && y > 0 && x < WIDTH - 1 && y < HEIGHT - 1) {
        const sunward = at - WIDTH - 1;
        shadow[at] = Math.max(shadow[sunward], surface[sunward]) - Math.SQRT2 * SUN_SLOPE;
        const east = (surface[at + 1] - surface[at - 1]) / 2;
        const south = (surface[at + WIDTH] - surface[at - WIDTH]) / 2;
        const facing =
          (1 + (east + south) / (Math.SQRT2 * SUN_SLOPE)) / Math.sqrt(1 + east ** 2 + south ** 2);
        light = Math.max(0, facing) * ramp(1.5, -0.5, shadow[at] - surface[at]);
      }
      for (let band = 0; band < BANDS; band++)
        photo[at * BANDS + band] = colors[at * BANDS + band] * (SKY[band] + SUN[band] * light);
    }
  }
  return photo;
}
