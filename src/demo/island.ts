import { mix } from './noise.js';
import { HEIGHT, makeGround, WIDTH } from './terrain.js';

/** ASPRS point classes. */
export const CLASSES = { other: 1, ground: 2, crop: 3, tree: 5, building: 6, water: 9, road: 11 } as const;

export const VILLAGE = { x: 1300, y: 1130, radius: 240 } as const;

/** Red, green, blue and near infrared, a byte each: 0xRRGGBBNN. */
export type Color = number;
export const BANDS = 4;

/** What is known of each square metre, row by row from the north-west. */
export class Island {
  readonly ground = makeGround();
  /** The top of the water, the trees and the roofs. */
  readonly surface = this.ground.slice();
  readonly classes = new Uint8Array(WIDTH * HEIGHT);
  readonly colors = new Uint8ClampedArray(WIDTH * HEIGHT * BANDS);

  paint(at: number, color: Color, opacity = 1, brightness = 1): void {
    if (opacity <= 0) return;
    for (let band = 0, index = at * BANDS; band < BANDS; band++, index++) {
      const value = (color >>> (24 - 8 * band)) & 255;
      this.colors[index] = mix(this.colors[index], value * brightness, opacity);
    }
  }
}
